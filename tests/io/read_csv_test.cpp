#include <cmath>
#include <cstddef>
#include <numbers>
#include <string>
#include <vector>

#include "support/cases.hpp"
#include "support/files.hpp"
#include "support/reading.hpp"

namespace {

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size()))
    text.replace(at, from.size(), to);
  return text;
}

std::string as_utf16(const std::string& ascii, bool little) {
  std::string wide = little ? "\xFF\xFE" : "\xFE\xFF";
  for (const char c : ascii) wide += little ? std::string{c, '\0'} : std::string{'\0', c};
  return wide;
}

constexpr const char* clean_rows = "0.5,1.25,-3\n2,4.5,6.75\n1.5,0,2\n";
std::string clean_file() { return std::string("time,x,y\n") + clean_rows; }

double score_of(const Events& events) { return Likelihood(spatial_model, events, {.area = 50})(spatial_truth()); }

}  // namespace

TEST_CASE("each way of saving a file gives the clean file's likelihood") {
  const std::string clean = clean_file();
  const std::string semicolons = replaced(clean, ",", ";");
  const std::vector<std::string> forms{
      semicolons,
      replaced(clean, ",", "\t"),
      replaced(clean, ",", "   "),
      replaced(clean, ",", " , "),
      replaced(semicolons, ".", ","),
      "sep=;\n" + semicolons,
      "\xEF\xBB\xBF" + clean,
      as_utf16(clean, true),
      as_utf16(clean, false),
      replaced(clean, "\n", "\r\n"),
      replaced(clean, "\n", "\r"),
      replaced(clean, "\n", "\n\n,,\n"),
      clean.substr(0, clean.size() - 1),
      "Shots fired, 2020\n\n" + clean,
      "# exported today\n" + clean,
      clean_rows,
      replaced(clean, "time,x,y", " TIME , X,Y "),
      replaced(clean, "time,x,y", "Timestamp,Longitude,Lat"),
      replaced(clean, "\n", ",\n"),
      clean + "3,NA,1\n,2,2\n4,null,#N/A\n",
      replaced(clean, "-3",
               "\xE2\x88\x92"
               "3"),
      "note,time,x,y\n\"two\nlines, \"\"quoted\"\"\",\"0.5\",1.25,-3\ncaf\xE9,2,4.5,6.75\n,1.5e0,+0,2.\n",
      "time,x,y\n\"0,5\",\"1,25\",-3\n2,\"4,5\",\"6,75\"\n\"1,5\",0,2\n"};
  const double expected = score_of(Events({0.5, 2.0, 1.5}, {1.25, 4.5, 0.0}, {-3.0, 6.75, 2.0}));
  for (const std::string& form : forms) {
    INFO(form);
    CHECK_THAT(score_of(read_text(form).events), WithinAbs(expected, 0));
  }
}

TEST_CASE("each way of writing dates gives the same times") {
  const std::vector<std::string> forms{"date\n2020-02-28T23:00:00Z\n2020-02-29T00:30:00.000Z\n2020-03-01T13:00:00Z\n",
                                       "date\n2020-02-29 01:00+02:00\n2020-02-28 19:00-0530\n2020-03-01 13:00 UTC\n",
                                       "date\n02/28/2020 11:00:00 PM\n02/29/2020 12:30:00 AM\n03/01/2020 1:00 pm\n",
                                       "date\n28/02/2020 23:00\n29/02/2020 00:30\n01/03/2020 13:00\n",
                                       "date\n28.02.2020 23:00\n29.02.2020 00:30\n01.03.2020 13:00\n",
                                       "date\n\"Feb 28, 2020 11:00 PM\"\n29 February 2020 00:30\n1-Mar-2020 13:00\n",
                                       "date,time\n2020-02-28,23:00\n2020-02-29,00:30:00\n2020-03-01,1:00 PM\n",
                                       "date,time\n20200228,23:00\n20200229,00:30\n20200301,13:00\n",
                                       "timestamp\n1582930800\n1582936200\n1583067600\n",
                                       "timestamp\n1582930800000\n1582936200000\n1583067600000\n",
                                       "timestamp\n1582930800000000000\n1582936200000000000\n1583067600000000000\n"};
  for (const std::string& form : forms) {
    INFO(form);
    CHECK(hours_of(form) == std::vector<double>{0, 1.5, 38});
    CHECK(read_text(form, {.time_unit = TimeUnit::hours}).axis.format(1.5) == "2020-02-29T00:30:00");
  }
  const TimeAxis axis = read_text(forms[3], {.time_unit = TimeUnit::hours}).axis;
  CHECK(axis.parse("02/03/2020") == 49);
}

TEST_CASE("nanoseconds since 1970 keep their last digit") {
  const CsvResult read =
      read_text("ts\n1700000000000000001\n1700000000000000004\n", {.time_unit = TimeUnit::nanoseconds});
  CHECK_THAT(read.events.time()[1], WithinAbs(3, 1e-6));
  CHECK_THAT(read_text("t\n1700000000.000000001\n1700000001.000000004\n", {.rebase = true}).events.time()[1],
             WithinAbs(1.000000004, 1e-15));
}

TEST_CASE("what is in doubt is refused with its line and the option that settles it") {
  CHECK_ERROR(InvalidInput, "line 2: '03/04/2020' may have its day or its month first",
              read_text("date\n03/04/2020\n05/04/2020\n"));
  CHECK_ERROR(InvalidInput, "`date_order`", read_text("date\n13/04/2020\n04/13/2020\n"));
  CHECK(hours_of("date\n03/04/2020\n05/04/2020\n", {.date_order = DateOrder::day_first})[1] == 48);
  CHECK_ERROR(InvalidInput, "`decimal`", read_text("time;x;y\n1,234;1;1\n2,500;2;3\n"));
  CHECK(read_text("time;x;y\n1,234;1;1\n", {.decimal = '.'}).events.time()[0] == 1234);
  CHECK_ERROR(InvalidInput, "line 5: 'abc' in column 'x'", read_text(clean_file() + "3,abc,1\n"));
  CHECK_ERROR(InvalidInput, "line 5: 'inf'", read_text(clean_file() + "inf,1,1\n"));
  for (const std::string cell : {"#DIV/0!", "#NAME?", "########"})
    CHECK_ERROR(InvalidInput, "line 5: '" + cell, read_text(clean_file() + cell + ",1,1\n"));
  CHECK_ERROR(InvalidInput, "line 5 has 4 fields", read_text(clean_file() + "3,1,5,1\n"));
  CHECK_ERROR(InvalidInput, "line 5: a quote is opened", read_text(clean_file() + "3,\"1,5\n"));
  CHECK_ERROR(InvalidInput, "line 3: '2020-02-30'", read_text("date\n2020-02-28\n2020-02-30\n"));
  CHECK_ERROR(InvalidInput, "the columns are 'time', 'x', 'y'", read_text(clean_file(), {.mark = "mag"}));
  CHECK_ERROR(InvalidInput, "the file is empty", read_text(""));
  CHECK_ERROR(InvalidInput, "gzip", read_text("\x1F\x8B\x08"));
  CHECK_ERROR(FileError, "No such file", read_csv(Folder() / "absent.csv"));
}

TEST_CASE("limits on a record give a quick refusal") {
  CHECK_ERROR(InvalidInput, "longer than", read_text("time\n" + std::string(2 * max_record_bytes, '1')));
  CHECK_ERROR(InvalidInput, "more than 100000 columns",
              read_text("time" + std::string(max_columns + 1, ',') + "\n1\n", {.delimiter = ','}));
}

TEST_CASE("skipped rows are counted, and each event knows its row") {
  const CsvResult read =
      read_text("time,lon,lat,type\n1,2,3,caf\xE9\n2,,3,a\n3,4,5,\"a,b\"\n", {.types = Want::always});
  CHECK(read.rows == std::vector<std::size_t>{1, 3});
  CHECK(read.rows_skipped == 1);
  CHECK(has_warning(read.warnings, "rows-skipped"));
  CHECK(read.events.types().names == std::vector<std::string>{"caf\xC3\xA9", "a,b"});
  CHECK_THAT(read.description, has("x from 'lon', y from 'lat'"));
}

TEST_CASE("far places and coarse times are warned of") {
  std::string text = "time,lon,lat\n";
  for (int i = 0; i < 60; ++i)
    text +=
        std::to_string(i / 4) + "," + std::to_string(-87 - 0.01 * i) + "," + std::to_string(41 + 0.01 * (i % 7)) + "\n";
  CHECK(has_warning(read_text(text).warnings, "coarse-times"));
  CHECK(!has_warning(read_text(text).warnings, "far-places"));
  CHECK_THAT(read_text(text + "20,0,0\n").warnings.at(0).message, has("missing place"));
  CHECK_THAT(read_text(text + "20,87.3,41.02\n").warnings.at(0).message, has("wrong sign"));
}

TEST_CASE("projection keeps area, across the date line too") {
  const CsvResult read =
      read_text("time,lon,lat\n1,179.5,60\n2,-179.5,60\n3,-179.5,61\n4,179.5,61\n", {.project = true});
  const double degree = std::numbers::pi / 180;
  const double area = std::pow(Projection::earth_radius, 2) * degree * (std::sin(61 * degree) - std::sin(60 * degree));
  CHECK_THAT(detail::survey_places(read.events.x(), read.events.y()).hull_area, WithinRel(area, 1e-4));
  const auto [longitude, latitude] =
      read.projection.value_or(Projection{}).to_degrees(read.events.x()[1], read.events.y()[1]);
  CHECK_THAT(longitude, WithinAbs(-179.5, 1e-9));
  CHECK_THAT(latitude, WithinAbs(60, 1e-9));
  CHECK_ERROR(InvalidInput, "not a latitude", read_text("time,lon,lat\n1,41,-100\n", {.project = true}));
}

TEST_CASE("written events read back as the same doubles, over many buffers") {
  const Events events = untidy_events(20000);
  const Folder folder;
  write_csv(folder / "events.csv", events);
  const Events read = read_csv(folder / "events.csv", {.marks = Want::always}).events;
  CHECK(copy_of(read.time()) == copy_of(events.time()));
  CHECK(copy_of(read.y()) == copy_of(events.y()));
  CHECK(copy_of(read.marks()) == copy_of(events.marks()));
}
