// What the reader says of a file that it may have misread, or cannot read.
#include <cstddef>
#include <string>
#include <utility>
#include <vector>

#include "support/reading.hpp"

TEST_CASE("a guess at the columns is warned of, with the way to choose") {
  const auto guess = [](const std::string& text, const CsvOptions& options = {}) {
    return message_of(read_text(text, options), "guessed-columns");
  };
  const std::string trades = rows_like("", "#.5,50.@,@.25");
  CHECK_THAT(guess(trades), has("column 1 is taken as the time") && has("`x` `y`") && has("`spatial=none`"));
  CHECK_THAT(guess(trades, {.time = "1"}), has("x and y") && !has("`time`"));
  CHECK(guess(trades, {.time = "1", .x = "2", .y = "3"}).empty());
  CHECK(guess(trades, {.time = "1", .places = Want::never}).empty());
  CHECK_THAT(guess(rows_like("", "12.@ 41.@ 2021.# 3")), has("not in order and column 3 is"));
  CHECK_THAT(guess(rows_like("event_date,timestamp", "19#-01-01,16@0000000")), has("'event_date'") && has("`time`"));
  CHECK_THAT(guess("date,onset date\n2020-01-09,2020-01-02\n"), has("'onset date'"));
  for (const std::string& clear : {rows_like("", "#.5"), rows_like("", "x@,19#-01-01"),
                                   rows_like("time,date", "#.5,19#-01-01"), rows_like("time,updated", "#,20@0-01-01")})
    CHECK(guess(clear).empty());
}

TEST_CASE("a date beside a small number is two columns, and a header is not cut at the spaces in its names") {
  for (const std::string header : {"week,cases", "month;cases", "day cases"}) {
    const std::string text = rows_like(header, "19#-01-01" + header.substr(header.size() - 6, 1) + "@");
    CHECK_THAT(message_of(read_text(text), "unread-counts"), has("`count=cases`"));
    CHECK(read_text(text, {.count = "cases"}).events.size() > 50);
  }
  CHECK(read_text(rows_like("", "19#-01-01,@"), {.time = "1", .count = "2"}).events.size() > 50);
  CHECK(hours_of("2020-01-06,0130\n2020-01-06,1330\n")[1] == 12);
  CHECK(hours_of("DATE OCC,TIME OCC\n02/20/2021 12:00:00 AM,2230\n02/21/2021 12:00:00 AM,130\n")[1] == 3);
  CHECK(hours_of("Date Reported,Kind\n2020-01-06 10:00,a\n2020-01-06 12:00,b\n")[1] == 2);
}

TEST_CASE("the parts of a time are all read, and other columns are not taken for them") {
  for (const std::string text :
       {"YR,MO,DA,HR,MN\n2021,2,20,1,0\n2021,2,21,14,30\n",
        "year,month,d,hours,minutes\n2021,2,20,1,0\n2021,2,21,14,30\n",
        "year,month,doy,hour_utc,minute_utc\n2021,2,51,1,0\n2021,2,52,14,30\n",
        "date,hours,minutes\n2021-02-20,1,0\n2021-02-21,14,30\n",
        "date,time,half\n2021-02-20,01:00,AM\n2021-02-21,02:30,PM\n",
        "date,time,half\n2021-02-20,01:00,AM\n2021-02-21,14:30,AM\n",
        "time,x1\n2021-02-20 1:00,a.m.\n2021-02-21 2:30,p.m.\n",
        "year,month,day,hour,minute,period\n2021,2,20,1,0,am\n2021,2,21,2,30,pm\n",
        "date,time\n2021-02-20,01.00\n2021-02-21,14.30\n", "date,hour\n2021-02-20,01\n2021-02-21,14.5\n",
        "time\n2021-02-20 02:00:00 +0100 CET\n2021-02-21 17:30:00 +0300 +03\n",
        "time\n20210220010000Z\n20210221143000Z\n", "time\n20Feb2021:01:00:00\n21Feb2021:14:30:00\n"}) {
    CAPTURE(text);
    CHECK(hours_of(text)[1] == 37.5);
  }
  for (const std::string name : {"hh", "HR", "hrs", "hours"})
    CHECK(hours_of("date," + name + "\n2020-01-01,8\n2020-01-02,3\n")[1] == 24);
  const std::string races = "date,time\n2020-01-01,330\n2020-01-02,214\n";
  CHECK(hours_of(races, {.time = "date", .clock = "none"})[1] == 24);
  CHECK(read_text(races, {.time = "date", .clock = "none"}).warnings.empty());
}

TEST_CASE("counts since midnight, odd stamps, and parts or zones that are not read, are warned of") {
  const auto said = [](const std::string& code, const std::string& header, const std::string& pattern) {
    return message_of(read_text(rows_like(header, pattern)), code);
  };
  for (const std::string pattern : {"2021-03-01,342#024", "2021-03-1@,342#024", "2021-03-1@,342#.5"}) {
    CHECK(!read_text(rows_like("date,time", pattern)).axis.unit);
    CHECK_THAT(said("guessed-columns", "date,time", pattern), has("`clock=time`"));
  }
  CHECK_THAT(said("guessed-columns", "date,hour", "19#-01-01,1@.5"), has("`clock=hour`") && has("`clock=none`"));
  CHECK_THAT(said("guessed-columns", "year,month,tag", "1950,3,1@"), has("'tag' may hold more"));
  CHECK_THAT(said("guessed-columns", "year,month,day,hour", "19#,3,Sat,@"), has("'day' may hold more"));
  CHECK(said("guessed-columns", "year,month,cases", "19#,3,1@").empty());
  CHECK_THAT(said("guessed-columns", "seen,year,month,day", "2021-03-1@,19#,3,1@"), has("'seen' could be it"));
  CHECK(said("guessed-columns", "seen,year,month,day", "19#-03-1@,19#,3,1@").empty());
  CHECK_THAT(said("mixed-zones", "time,tz", "19#-01-01 10:00,+0@00"), has("'tz' holds time zones"));
  CHECK(said("mixed-zones", "time,tz", "19#-01-01 10:00,+0900").empty());
  CHECK(said("mixed-zones", "time,tz", "19#-01-01 10:00Z,+0@00").empty());
  for (const auto& [pattern, form] : {std::pair{"21021@01#46", "YYMMDDhhmmss"},
                                      {"2021021@.01#46", "YYYYMMDD.hhmmss"},
                                      {"2@02202101#46", "DDMMYYYYhhmmss"},
                                      {"20210#", "YYYYJJJ"}})
    CHECK_THAT(said("plain-times", "time", pattern), has(form));
  for (const std::string pattern : {"#.5", "2021@#", "21021@01#9@", "#@#@#@"})
    CHECK(said("plain-times", "time", pattern).empty());
}

TEST_CASE("what may be a time of day, or another time, is not taken or left in silence") {
  const auto guess = [](const std::string& text, const CsvOptions& options = {}) {
    return message_of(read_text(text, options), "guessed-columns");
  };
  const std::string trades = "date,time\n2012-06-21,34200.5\n2012-06-21,34212.1\n";
  CHECK(hours_of(trades)[0] == 34200.5);
  CHECK_THAT(guess(trades), has("`time=date` `clock=time`"));
  CHECK_THAT(guess(rows_like("date,time_m", "19#-01-01,9:#:00")), has("`clock=time_m`"));
  CHECK_THAT(guess(rows_like("date,hour", "19#-01-01,@"), {.time = "date"}), has("`clock=hour`"));
  CHECK(hours_of("date,hours\n2020-01-01,8\n2020-01-02,3\n")[1] == 24);
  CHECK(hours_of("date,hour,min\n2020-01-01,8,-3\n2020-01-02,,-4\n")[1] == 16);
  const std::string births = "1.5,3,2,1990-03-09\n2.5,4,1,1985-03-10\n";
  CHECK(hours_of(births)[1] == 2.5);
  CHECK(!guess(births).empty());
  CHECK(read_text("occurred_on_date,year,month\n2018-09-02 13:00,2018,9\n").time == "occurred_on_date");
  CHECK_ERROR(InvalidInput, "line 32: '99' in column 'hour'",
              read_text(rows_like("year,month,day,hour", "19#,1,1,@") + "1950,1,1,99\n"));
  CHECK_ERROR(InvalidInput, "line 32: '9999'",
              read_text(rows_like("date,time", "19#-01-01,0@#") + "1950-01-01,9999\n"));
  CHECK_ERROR(InvalidInput, "neither", read_text("date\nMon Mar 01 10:27:13 CST 2021\n"));
  CHECK_THAT(message_of(read_text("yr,mo,dy\n64,3,28\n"), "date-order"), has("'64'"));
  CHECK_THAT(message_of(read_text("date\n200301\n200302\n"), "date-order"), has("YYMMDD"));
  CHECK(has_warning(read_text("date\n210331022713\n").warnings, "plain-times"));
  CHECK(read_text("date\n1612051010\n1612051015\n", {.time_unit = TimeUnit::days}).axis.format(0).starts_with("2021"));
}

TEST_CASE("rows that hold counts are hinted at, and are read as that many events") {
  for (const std::string& text :
       {rows_like("date,cases", "19#-01-01,@"), rows_like("time,hospitalised", "#,@"), rows_like("time,n", "#.@,@")})
    CHECK_THAT(message_of(read_text(text), "unread-counts"), has("`count="));
  for (const std::string& text :
       {rows_like("time,age", "#.@,@"), rows_like("time,id", "#,#"), rows_like("time,count", "#,1")})
    CHECK(message_of(read_text(text), "unread-counts").empty());
  const CsvResult read = read_text("time,n,lon,lat,type\n0,0,1,1,a\n1,2,2,3,b\n2,NA,1,1,a\n3,1.0,4,5,a\n7,0,1,1,a\n",
                                   {.types = Want::always, .project = true, .count = "n"});
  CHECK(copy_of(read.events.time()) == std::vector<double>{1, 1, 3});
  CHECK(read.rows == std::vector<std::size_t>{2, 2, 4});
  CHECK(copy_of(read.latitudes.values()) == std::vector<double>{3, 3, 5});
  CHECK(read.events.types().names[read.events.types().codes[1]] == "b");
  CHECK((read.watched.start == 0 && read.watched.end == 7));
  for (const std::string count : {"-1", "2.5", "many"})
    CHECK_ERROR(InvalidInput, "line 2: '" + count + "' in column 'n' is not a count",
                read_text("time,n\n1," + count, {.count = "n"}));
  CHECK_ERROR(InvalidInput, "add up to more than", read_text("time,n\n1,1e15", {.count = "n"}));
}

TEST_CASE("the date line and seconds since 1970 are hinted at") {
  const std::string fiji = "time,lon,lat\n1,179.5,-18\n2,-179.5,-17\n";
  CHECK_THAT(message_of(read_text(fiji), "date-line"), has("`project`"));
  CHECK(read_text(fiji, {.project = true}).warnings.empty());
  CHECK(read_text("time,x,y\n1,0,1\n2,170,2\n3,350,3\n").warnings.empty());
  const std::string epoch = "time\n1600001038\n1600001844\n";
  CHECK_THAT(message_of(read_text(epoch), "plain-times"), has("`time_unit=days`"));
  CHECK(read_text(epoch, {.time_unit = TimeUnit::hours}).warnings.empty());
  CHECK(read_text(epoch, {.plain_times = true}).warnings.empty());
}

TEST_CASE("labels that differ only in case, padding or composition are named") {
  const auto warning = [](const std::string& a, const std::string& b) {
    return message_of(read_text(detail::concat({"time,type\n1,", a, "\n2,", b, "\n"}), {.types = Want::always}),
                      "similar-labels");
  };
  using Pairs = std::vector<std::pair<std::string, std::string>>;
  for (const auto& [a, b] : Pairs{{"Buy", "BUY"},
                                  {"a b", "a  b"},
                                  {"a", "a\u200B"},
                                  {"a b", "a\u00A0b"},
                                  {"7", "007"},
                                  {"caf\u00E9", "cafe\u0301"},
                                  {"\u00C9", "e\u0301"},
                                  {"\u1EC7", "e\u0302\u0323"},
                                  {"\u0416\u0439", "\u0436\u0418\u0306"},
                                  {"\uD55C", "\u1112\u1161\u11AB"},
                                  {"\u304C", "\u304B\u3099"}})
    CHECK_THAT(warning(a, b), has(detail::concat({"'", a, "' and '", b, "'"})));
  for (const auto& [a, b] : Pairs{{"cafe", "caf\u00E9"}, {"ab", "a b"}, {"70", "7"}, {"\u00E8", "\u00E9"}})
    CHECK(warning(a, b).empty());
}

TEST_CASE("a packed file is named, with the command that converts it") {
  using namespace std::string_literals;
  for (const auto& kind : std::vector<std::pair<std::string, std::string>>{
           {"\x1F\x8B\x08", "gzip -dc"},
           {"BZh91AY&SY", "bzip2 -dc"},
           {"\xFD\x37zXZ", "xz -dc"},
           {"\x28\xB5\x2F\xFD", "zstd -dc"},
           {"PK\x03\x04..xl/workbook.xml", "Excel workbook; convert it first, as by: libreoffice"},
           {"PK\x03\x04..a.csv", "unzip"},
           {"PAR1\0"s, "read_parquet"}})
    CHECK_ERROR(InvalidInput, kind.second, read_text(kind.first));
  CHECK_ERROR(InvalidInput, "`decimal`", read_text("time;a\n1;1\n1.234,5;1\n"));
}
