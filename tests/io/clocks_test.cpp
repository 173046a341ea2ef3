// Times of day that are spread over several columns, and the choice among columns of dates.
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "support/reading.hpp"

namespace {

std::string guess_for(const std::string& text, const CsvOptions& options = {}) {
  return message_of(read_text(text, options), "guessed-columns");
}

/// After the first event's midnight.
std::vector<double> seconds_of(const std::string& text, CsvOptions options = {}) {
  options.time_unit = TimeUnit::seconds;
  const CsvResult read = read_text(text, options);
  std::vector<double> seconds = copy_of(read.events.time());
  for (double& second : seconds) second += static_cast<double>(read.axis.origin % 86400) + read.axis.origin_fraction;
  return seconds;
}

}  // namespace

TEST_CASE("AM and PM in a column of their own go with every form of a time of day") {
  // The names, and what stands between an hour and its minutes.
  const std::vector<std::pair<std::string, std::string>> forms{
      {"time", ":"}, {"time", ""}, {"time", "."}, {"hour,minute", ","}};
  Random random(1);
  for (const auto& [names, gap] : forms) {
    for (std::size_t style = 0; style < 6; ++style) {
      const bool padded = style % 2 == 0;
      const bool letters = style / 2 == 1;
      const bool zero_noon = style / 2 == 2;
      std::string text = "date," + names + (letters ? ",A/P\n" : zero_noon ? ",am_pm\n" : ",half\n");
      std::vector<double> truth;
      for (int row = 0; row < 300; ++row) {
        const auto minutes = static_cast<int>(random.uniform(0, 1440));
        const int hour = minutes / 60 % 12 == 0 && !zero_noon ? 12 : minutes / 60 % 12;
        text += detail::concat({"2021-03-1", row % 10, ",", padded && hour < 10 ? "0" : "", hour, gap,
                                minutes % 60 < 10 ? "0" : "", minutes % 60, minutes < 720 ? ",A" : ",P",
                                letters ? "\n" : "M\n"});
        truth.push_back(86400.0 * (row % 10) + 60 * minutes);
      }
      CAPTURE(names, gap, style);
      CHECK(seconds_of(text, {.clock = gap == "." ? "time" : ""}) == truth);
      CHECK(seconds_of(text, {.time = "1", .clock = gap == "," ? "2,3,4" : "2,3"}) == truth);
    }
  }
}

TEST_CASE("a value that does not go with a column of AM and PM is refused or counted") {
  const std::string rows = rows_like("date,time,ampm", "19#-01-01,1:#,PM");
  CHECK_ERROR(InvalidInput, "line 32: 'noon' in 'ampm' is not AM or PM", read_text(rows + "1950-01-01,1:00,noon\n"));
  CHECK_ERROR(InvalidInput, "line 32: '14:00' does not go with AM", read_text(rows + "1950-01-01,14:00,AM\n"));
  CHECK_ERROR(InvalidInput, "line 32: '1:00 AM' does not go with PM", read_text(rows + "1950-01-01,1:00 AM,PM\n"));
  CHECK_ERROR(InvalidInput, "line 32: '1400 AM'",
              read_text(rows_like("date,time,ampm", "19#-01-01,01#,PM") + "1950-01-01,1400,AM\n"));
  CHECK_ERROR(InvalidInput, "is not AM or PM", read_text(rows_like("date,time,AM/PM", "19#-01-01,1:#,@")));
  CHECK(read_text(rows + "1950-01-01,1:00,\n").rows_skipped == 1);
  CHECK(seconds_of("date,time,ampm\n2021-03-01,1:00,PM\n2021-03-01,14:00,PM\n") == std::vector<double>{46800, 50400});
}

TEST_CASE("a symbol, a shift or another time's AM and PM is not taken for the half of the day") {
  for (const std::string text :
       {"timestamp,symbol\n2021-03-01 09:00:00,PM\n", "date,time,work_type\n2021-03-01,9:00,PM\n",
        "date,time,shift\n2021-03-01,9:00,PM\n2021-03-01,13:00,AM\n",
        "seen,seen_ampm,date,time,ampm\n1:00,PM,2021-03-01,9:00,AM\n",
        "time,timestamp_ms,AP\n2021-03-01 9:00,1614589200000,hall\n"}) {
    CAPTURE(text);
    CHECK(seconds_of(text)[0] == 9 * 3600);
    CHECK(guess_for(text).empty());
  }
  for (const std::string text :
       {"date,time,shift\n2021-03-01,9:00,AM\n2021-03-01,3:00,PM\n",
        "time,kind\n2021-03-01 0:10,PM\n2021-03-01 9:00,AM\n", "date,time,length,ampm\n2021-03-01,9:00,0:45,PM\n",
        "date,time,period\n2021-03-01,9:00,P\n2021-03-01,9:30,A\n",
        "date,ampm,time\n2021-03-01,PM,9:00\n2021-03-01,PM,19:00\n"})
    CHECK_THAT(guess_for(text), has("may hold the AM or PM"));
  CHECK(seconds_of("date,time\n2021-03-01,1201A\n2021-03-01,0301P\n") == std::vector<double>{60, 54060});
  const std::string evening = "date,time,half\n2021-03-01,9:00,PM\n";
  CHECK_THAT(guess_for(evening), has("'half' may hold the AM or PM") && has("`clock=time,half`"));
  CHECK(seconds_of(evening, {.clock = "time,half"})[0] == 21 * 3600);
  CHECK(seconds_of("time,half\n2021-03-01 9:00,PM\n", {.clock = "half"})[0] == 21 * 3600);
  CHECK_ERROR(InvalidInput, "takes no time of day", read_text("time,half\n1.5,PM\n", {.clock = "half"}));
}

TEST_CASE("seconds and milliseconds are joined to a time of day that lacks them") {
  for (const std::string text :
       {"Date,HrMn,Sec\n2021-03-01,0105,7.25\n", "Date,HrMn,Sec\n20210301.0,105.0,7.25\n",
        "date,time,sec,msec\n2021-03-01,1:05,7,250\n", "date,time,millisecond\n2021-03-01,1:05:07,250\n",
        "date,hour,minute,second,ms\n2021-03-01,1,5,7,250\n", "Year,Mo,Da,Ho,Mi,Se\n2021,3,1,1,5,7.25\n",
        "date,time,sec\n2021-03-01,1:05:07.25,7\n"}) {
    CAPTURE(text);
    CHECK(seconds_of(text)[0] == 3907.25);
  }
  const std::string parts = "date,hour,minute,second\n2021-03-01,1,5,7\n";
  CHECK_THAT(guess_for(parts, {.time = "date"}), has("`clock=hour,minute,second`"));
  CHECK(seconds_of(parts, {.time = "date", .clock = "hour"})[0] == 3600);
  CHECK(seconds_of("year,month,day,h1,m1,hour\n2021,3,1,1,5,9\n", {.clock = "h1,m1"})[0] == 3900);
  CHECK(seconds_of("date,year,month,day,h1,m1\n2021-03-01,2021,3,1,1,5\n", {.clock = "h1,m1"})[0] == 3900);
  CHECK(seconds_of("date,time,sec\n2021-03-01,1:05,7\n", {.clock = "time"})[0] == 3900);
  CHECK_THAT(guess_for("date,time,seconds\n2021-03-01,1:05,7\n"), has("`clock=time,seconds`"));
  CHECK_THAT(guess_for(rows_like("date,time,sec", "19#-01-01,1:05,#") + "1950-01-01,1:05,200\n"),
             has("'sec' may hold"));
  CHECK_THAT(guess_for("sec,date,time\n7,2021-03-01,1:05\n"), has("`clock=time,sec`"));
  CHECK_THAT(guess_for("date,time,ms\n2021-03-01,1:05:07,250\n"), has("`clock=time,ms`"));
  CHECK(seconds_of("date,time\n2021-03-01,3.01\n", {.clock = "none"})[0] == 0);
  CHECK(seconds_of(parts, {.time = "date", .clock = "hour,minute"})[0] == 3900);
  CHECK(seconds_of("date,a,b\n2021-03-01,0105,7\n", {.clock = "a,b"})[0] == 3907);
  CHECK_ERROR(InvalidInput, "lists more columns", read_text(parts, {.time = "date", .clock = "2,3,4,4,4"}));
  CHECK_ERROR(InvalidInput, "has an hour already", read_text(parts, {.time = "1,2,3,4", .clock = "2"}));
  CHECK(seconds_of("date,time\n2021-03-01,1:05\n", {.clock = "none"})[0] == 0);
  CHECK(guess_for(rows_like("date,time", "2021-03-01,0@#"), {.clock = "none"}).empty());
}

TEST_CASE("the whole column decides what a point in a time of day means") {
  const auto clock_of = [](const std::string& pattern, const std::string& lead) {
    return seconds_of(rows_like("date;t1\n2000-01-01;" + lead, "20#-01-01;" + pattern), {.clock = "t1"})[0];
  };
  CHECK(clock_of("@.#", "6.1") == 6 * 3600 + 600);
  CHECK(clock_of("@.#0000", "6.100000") == 6 * 3600 + 600);
  CHECK(clock_of("@,#", "6,10") == 6 * 3600 + 600);
  CHECK(clock_of("@.#1@", "6.1007") == 6 * 3600 + 607);
  CHECK(clock_of("@.#7", "6.1") == 6 * 3600 + 360);
  CHECK(clock_of("@.50", "6.25") == 6 * 3600 + 900);
  CHECK(clock_of("0.#@", "0.75") == 18 * 3600);
}

TEST_CASE("among dates with no usual name, that of the happening is taken and its rivals are named") {
  const std::string crimes = rows_like("id,Date Rptd,DATE OCC,TIME OCC", "#,19#-02-1@,19#-01-01,0@#");
  CHECK(read_text("id\tDate Seen\tkind\n1\t03/21/2021 12:00:00 AM\ta\n").time == "Date Seen");
  CHECK(read_text(crimes).clock == "TIME OCC");
  CHECK_THAT(guess_for(crimes), has("taken from 'DATE OCC', but 'Date Rptd' could be it"));
  CHECK(guess_for(crimes, {.time = "Date Rptd"}).empty());
  CHECK(read_text(rows_like("DateOfBirth,ArrestDate", "19@0-01-01,20#-01-01")).time == "ArrestDate");
  CHECK(read_text(rows_like("occurred,date_modified", "19#-01-01,2020-01-01")).time == "occurred");
  CHECK_THAT(guess_for(rows_like("date_tested,admitted", "19#-01-01,19#-02-1@")), has("'admitted' could be it"));
  CHECK_ERROR(InvalidInput, "no column for time", read_text("date_of_birth,admitted\n1961-09-18,2021-03-01\n"));
  CHECK_THAT(guess_for(rows_like("OCC_DATE,OCC_HOUR", "19#-01-01,1@")), has("`clock=OCC_HOUR`"));
  CHECK_THAT(guess_for(rows_like("year,month,day,time", "19#,1,1,1@.#")), has("`time=year,month,day` `clock=time`"));
}

TEST_CASE("a bare number beside a date with no header is warned of, and districts and tables of months are not") {
  CHECK(hours_of("2021-03-01 10\n2021-03-02 9\n")[1] == 23);
  CHECK_THAT(guess_for("2021-03-01 10\n2021-03-02 9\n"), has("`delimiter= ` `count=2`"));
  CHECK_THAT(guess_for("2021-03-01,19\n2021-03-02,12\n"), has("`delimiter=,` `count=2`"));
  CHECK(read_text("2021-03-01,19\n2021-03-02,12\n", {.delimiter = ',', .count = "2"}).events.size() == 31);
  CHECK(guess_for("2021-03-01 10:19\n").empty());
  CHECK(read_text("time,zone\n2021-03-01 10:00,EAST\n2021-03-02 10:00,WEST\n2021-03-03 10:00,N/E\n").warnings.empty());
  CHECK(
      has_warning(read_text("time,zone\n2021-03-01 10:00,US/Central\n2021-03-02 10:00,EST\n").warnings, "mixed-zones"));
  const CsvResult table = read_text(rows_like("year,month,deaths", "19#,3,1@"));
  CHECK(!has_warning(table.warnings, "guessed-columns"));
  CHECK_THAT(message_of(table, "unread-counts"), has("`count=deaths`"));
}
