// The ways in which files write times.
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <ctime>
#include <string>
#include <vector>

#include "support/reading.hpp"

namespace {

/// By the C library, which shares no code with the reader.
std::string printed_time(std::time_t time, const std::string& pattern) {
  std::tm parts{};
  std::array<char, 200> text{};
  return {text.data(), std::strftime(text.data(), text.size(), pattern.c_str(), ::gmtime_r(&time, &parts))};
}

}  // namespace

TEST_CASE("random times come back from every way of writing them") {
  struct Spelling {
    std::string header;
    std::string pattern;
    std::time_t step = 1;
    std::time_t offset = 0;  ///< Of its zone.
    std::string column = {};
  };
  const std::vector<Spelling> spellings{
      {"date,time", "%F,%H%M", 60},
      {"Date;Time", "%d.%m.%Y;%k%M", 60},
      {"DATE OCC,TIME OCC", "%m/%d/%Y 12:00:00 AM,%H%M", 60, 0, "DATE OCC"},
      {"time,date", "%H%M%S,%Y%m%d"},
      {"date,time", "%F,%H%M%S.0"},
      {"date,time", "%F,%H%M%S000"},
      {"date,hour", "%F,%k", 3600},
      {"timestamp", "%Y%m%d%H%M%S"},
      {"t", "%Y%m%d%H%M%S000"},
      {"time", "%Y%m%d%H%M", 60},
      {"time", "%Y%m%d%H", 3600},
      {"time", "%Y%m%d", 86400},
      {"time", "%Y%m%d-%H%M%S"},
      {"time", "%Y%m%dT%H%M%SZ"},
      {"year,month,day,hour,minute,second", "%Y,%m,%e,%k,%M,%S"},
      {"sec,min,hr,dy,mo,yr", "%S.00,%M,%H,%d,%b,%Y"},
      {"#YY MM DD hh mm", "%Y %m %d %H %M", 60},
      {"year,month,day,day_of_month,hrs,mins,secs,ampm", "%Y,%m,%a,%d,%I,%M,%S,%p"},
      {"date,h,m,s,msec", "%F,%H,%M,%S,0"},
      {"#fields\tts\tuid\n#types\ttime\tstring", "%F %T\tC1"},
      {"year,doy,hour", "%Y,%j,%H", 3600},
      {"Year,Month,Date,Time", "%Y,%B,%d,%T"},
      {"iyear,imonth,iday", "%Y.0,%m,%d", 86400},
      {"", "7 %d %m %Y %H", 3600, 0, "4,3,2,5"},
      {"date", "\"%a, %d %b %Y %T +0130\"", 1, 5400},
      {"date", "\"%a, %e %b %Y %T -0500 (EST)\"", 1, -18000},
      {"date", "\"%a, %d %b %Y %T PDT\"", 1, -25200},
      {"date", "%a %b %e %T %Y"},
      {"date", "%a %b %e %T CET %Y", 1, 3600},
      {"id,created_at", "1,%a %b %d %T +0000 %Y"},
      {"date", "%a %b %d %Y %T GMT+0100 (Central European Standard Time)", 1, 3600},
      {"date", "\"%I:%M %p \xC2\xB7 %b %e, %Y\"", 60},
      {"date", "\"%A, %B %e, %Y at %I:%M%p\"", 60},
      {"date", "%F %T +0000 UTC"},
      {"time,path", "[%d/%b/%Y:%T -0700],/", 1, -25200},
      {"", R"x(::1 - - [%d/%b/%Y:%T +0000] "GET /a,b HTTP/1.1" 200 5 "-" "A \"b (c; d, e)")x"},
      {"", "[%a %b %d %T.000 %Y] [core:error] it failed"},
      {"#Version: 1.0\n#Fields: date time c-ip", "%F %T ::1"},
      {"# a catalogue\n#YYY/MM/DD HH:mm:SS.ss ET MAG\n#---", "%Y/%m/%d %T.00 eq 2.5"}};
  Random random(1);
  for (const auto& [header, pattern, step, offset, column] : spellings) {
    std::string text = header + "\n";
    std::vector<std::time_t> times;
    for (int row = 0; row < 60; ++row) {
      times.push_back(static_cast<std::time_t>(random.uniform(1e8, 2e9)) / step * step);
      text += printed_time(times.back() + offset, pattern) + "\n";
    }
    INFO(text.substr(0, 200));
    const CsvResult read = read_text(text, {.time = column, .time_unit = TimeUnit::seconds});
    std::vector<std::time_t> found;
    for (const double time : read.events.time()) found.push_back(read.axis.origin + std::llround(time));
    CHECK(found == times);
    CHECK(message_of(read, "guessed-columns").empty());
  }
}

TEST_CASE("a year and a month alone stand for the month's first day") {
  for (const std::string rows :
       {"date\n2020-01\n2020-03", "date\n2020/1\n2020/3", "date\nJan 2020\nMarch 2020", "date\n01/2020\n03/2020",
        "date\n2020M01\n2020M03", "date\n2020 Jan\nMar-2020", "date\n202001\n202003", "id,Month\na,2020-01\nb,2020-03",
        "year,month\n2020,1\n2020,3"}) {
    INFO(rows);
    CHECK(hours_of(rows) == std::vector<double>{0, 24 * 60});
  }
  CHECK(!read_text("date\n2020.01\n2020.03\n").axis.unit);
}

TEST_CASE("numbers that only look like clocks or stamps stay numbers") {
  CHECK(hours_of("date,time\n2020-01-01,5\n2020-04-10,105\n2020-04-20,115\n") == std::vector<double>{5, 105, 115});
  CHECK(hours_of("date,time\n2020-01-01,1299\n2020-01-02,104\n") == std::vector<double>{1299, 104});
  CHECK(hours_of("date,time\n2020-01-01,1230\n2020-01-02,104\n", {.time = "time"}) == std::vector<double>{1230, 104});
  CHECK(hours_of("time\n20200101\n20200102\n")[1] == 20200102);
  CHECK(hours_of("time\n20210301125526\n", {.plain_times = true})[0] == 20210301125526);
  CHECK(hours_of("time\n2.021030112e13\n2.021030113e13\n")[1] == 1);
  const TimeAxis axis = read_text("time\n20210301120000\n").axis;
  CHECK(axis.parse("20210303000000") == 1.5);
  CHECK(axis.parse("20210303") == 1.5);
  CHECK(axis.parse("202103") == 202103);
}

TEST_CASE("a time that cannot be is refused with its line and its value") {
  CHECK_ERROR(InvalidInput, "line 3: '1275' is not a time of day",
              read_text("d,c\n2020-01-01,930\n2020-01-01,1275\n", {.time = "d", .clock = "c"}));
  CHECK_ERROR(InvalidInput, "line 3: there is no day 30 in month '2'",
              read_text("year,month,day\n2020,2,29\n2020,2,30\n"));
  CHECK_ERROR(InvalidInput, "'61' in column 'minute'", read_text("date,hour,minute\n2020-01-01,3,61\n"));
  CHECK_ERROR(InvalidInput, "'IST', which names no one time zone", read_text("date\n2020-01-01 10:00 IST\n"));
  CHECK_ERROR(InvalidInput, "has no year", read_text("date,id\nMar  1 12:55:26,1\n"));
  std::string stamps = "time\n";
  for (int second = 10; second < 30; ++second) stamps += detail::concat({"202103011255", second, "\n"});
  CHECK_ERROR(InvalidInput, "20211301125500 in row 21", read_text(stamps + "20211301125500\n"));
}

TEST_CASE("numbers are read to the same bits without the standard library's from_chars") {
  Random random(1);
  for (int turn = 0; turn < 20000; ++turn) {
    const double value = random.normal() * std::pow(10, random.uniform(-1, 1) * (turn % 2 == 0 ? 8 : 305));
    const std::string text = detail::format_number(value, static_cast<int>(random.index(20)));
    REQUIRE(detail::parse_by_digits(text) == std::strtod(text.c_str(), nullptr));
  }
  for (const char* text :
       {"", "-", ".", "1e", "1e+", "+1", " 1", "1 ", "0x10", "inf", "nan", "1e999", "1e-999", "1.2.3", "1,5"})
    CHECK(!detail::parse_by_digits(text));
  CHECK(detail::parse_by_digits("-.5E+1") == -5);
  CHECK(detail::parse_by_digits("0e999") == 0);
}

TEST_CASE("short numbers are read to the same bits as strtod gives") {
  Random random(2);
  for (int turn = 0; turn < 20000; ++turn) {
    std::string text;
    for (std::size_t k = random.index(18) + 1; k-- > 0;) text += static_cast<char>('0' + random.index(10));
    if (turn % 4 != 0) text.insert(random.index(text.size() + 1), ".");
    if (turn % 3 == 0) text.insert(0, "-");
    const double value = detail::parse_plain(text).value_or(1e99);
    const double truth = std::strtod(text.c_str(), nullptr);
    CAPTURE(text);
    REQUIRE((value == truth && std::signbit(value) == std::signbit(truth)));
  }
  for (const char* text : {"", "-", ".", "-.", "1.2.3", "1-", "--1", "1.x", "1 "}) CHECK(!detail::parse_plain(text));
}
