// Follows the remedies that warnings give, over a range of operations.
#include <cmath>
#include <hawkes/spec.hpp>
#include <numbers>
#include <set>
#include <string>
#include <vector>

#include "support/misleading.hpp"
#include "support/pages.hpp"

namespace {

/// Files of events that mislead a plain model, and analyses of them.
class MisleadingFiles : public Folder {
 public:
  MisleadingFiles() {
    Random random(5);
    std::string season = "time,kind\n";
    std::string coarse = season;
    for (double t = 0; t < 400; t += random.exponential() / 3) {
      if (random.uniform() > 0.5 + 0.48 * std::sin(2 * std::numbers::pi * t / 20)) continue;
      const char* const kind = random.uniform() < 0.5 ? ",a\n" : ",b\n";
      season += detail::concat({t, kind});
      if (t < 100) coarse += detail::concat({std::floor(t), kind});
    }
    (void)write("season", season);
    (void)write("coarse", coarse);
    // Bursts in time whose places are even, and events with no excitation that gather in a town.
    std::string bursts = "time,x,y\n";
    std::string town = bursts;
    for (int k = 0; k < 40; ++k) {
      double t = random.uniform(0, 400);
      for (int n = 0; n < 4; ++n)
        bursts += detail::concat(
            {t += 0.1 * random.exponential(), ",", random.uniform(0, 10), ",", random.uniform(0, 10), "\n"});
    }
    for (int k = 0; k < 300; ++k) {
      const double width = k % 3 == 0 ? 10 : 2;
      town +=
          detail::concat({random.uniform(0, 400), ",", random.uniform(0, width), ",", random.uniform(0, width), "\n"});
    }
    (void)write("bursts", bursts);
    (void)write("town", town);
    (void)write("box", R"({"type": "Polygon", "coordinates": [[[0, 0], [10, 0], [10, 10], [0, 10], [0, 0]]]})");
  }

  /// A line is an operation, and then options as NAME=VALUE with spaces between. "@" stands for the folder.
  [[nodiscard]] Spec spec(const std::string& line) const {
    const std::vector<std::string> words = split_at(line, ' ');
    Spec made(words[0]);
    for (std::size_t k = 1; k < words.size(); ++k) {
      const std::size_t equals = words[k].find('=');
      const std::string value = words[k].substr(equals + 1);
      made.set(words[k].substr(0, equals), value[0] == '@' ? *this / value.substr(1) : value);
    }
    return made;
  }
};

struct RemedyCase {
  std::string line;
  std::string code;
  std::string advice;  ///< A part of the text of the warning with that code.
};

/// Follows each remedy that an analysis gives. None may be refused, or leave an option with no effect.
void follow_remedies(const MisleadingFiles& files, const RemedyCase& trial) {
  INFO(trial.line);
  const Spec spec = files.spec(trial.line);
  const std::vector<Warning> warnings = analyse(spec).warnings;
  CHECK_THAT(message_of(warnings, trial.code), has(trial.advice));
  std::set<std::string> followed;
  for (const Warning& warning : warnings) {
    INFO(to_string(warning));
    Spec changed = spec;
    REQUIRE_NOTHROW(changed.apply(warning.remedy));
    if (changed.values() == spec.values() || !followed.insert(to_string(Warning{"", "", warning.remedy})).second)
      continue;
    // Refusals come before the first step of the work.
    std::vector<Warning> heard;
    try {
      (void)analyse(changed, {.progress = [](const Progress&) { return false; },
                              .on_warning = [&](const Warning& each) { heard.push_back(each); }});
    } catch (const InvalidInput& error) {
      FAIL_CHECK(error.what());
    } catch (const Error& error) {
      CHECK_THAT(error.what(), has("cancelled") || has("interrupted"));
    }
    CHECK(message_of(heard, "ignored-option") == message_of(warnings, "ignored-option"));
  }
}

}  // namespace

TEST_CASE("no operation refuses a remedy that it gives") {
  const MisleadingFiles files;
  const std::string network = " type=kind max_lag=4 draws=10 chains=1";
  for (const RemedyCase& trial : std::vector<RemedyCase>{
           {"fit file=@season save=@model", "confounded", "(try `cycle=20`)"},
           {"fit file=@season type=kind save=@typed", "confounded", "(try `cycle=20`)"},
           {"fit file=@season method=moments burn_in=5", "confounded", "`cycle=20` `method=ml` without `burn_in`)"},
           {"fit file=@season type=kind method=em", "confounded", "`cycle=20` `method=ml`)"},
           {"fit file=@season family=nonlinear transfer=softplus", "confounded", "`family=linear` `cycle=20`"},
           {"fit file=@season family=network" + network, "confounded", "without `max_lag` or `draws` or `chains`)"},
           {"fit file=@season model=@model", "confounded", "; for a new fit, try `cycle=20`"},
           {"sample file=@season draws=20 warmup=20 chains=2 out=@draws", "low-ess", "(try `draws=1000`)"},
           {"network file=@season" + network, "confounded", "; for a new fit, try `family=linear` `cycle=20`"},
           {"network file=@coarse" + network, "coarse-times", "new fit, try `family=network` `time_precision=1`"},
           {"neural file=@coarse hidden=2 epochs=1", "coarse-times", "new fit, try `family=neural` `time_precision=1`"},
           {"loglik file=@coarse model=@model", "coarse-times", "; for a new fit, try `time_precision=1`"},
           {"loglik file=@season model=@typed", "doubtful-fit", "; for a new fit, try `cycle=20`"},
           {"simulate end=5 model=@model", "doubtful-fit", "; for a new fit, try `cycle=20`"},
           {"forecast file=@season horizon=1 paths=5", "doubtful-fit", "the warning confounded (try `cycle=20`)"},
           {"forecast file=@season horizon=1 paths=5 model=@model", "doubtful-fit", "; for a new fit, try `cycle=20`"},
           {"forecast file=@season horizon=1 paths=5 posterior=@draws", "doubtful-fit", "`cycle=20` `draws=1000`"},
           {"forecast file=@coarse horizon=1 paths=5 model=@model", "coarse-times", "(try `time_precision=1`)"},
           {"score file=@season from=380", "confounded", "(try `cycle=20`)"},
           {"residuals file=@season model=@typed", "doubtful-fit", "; for a new fit, try `cycle=20`"},
           {"report file=@season paths=5 model=@model out=@page", "confounded", "; for a new fit, try `cycle=20`"},
           {"backtest file=@season horizon=20 first_origin=370 paths=5", "confounded", "(try `cycle=20`)"},
           {"fit file=@town background=decaying intervals=wald", "confounded", "`background=decaying*map`"}})
    follow_remedies(files, trial);
  const std::string page = contents_of(files / "page");
  CHECK_THAT(page, has("for a new fit") && !has("(try <code>cycle") && !has("this rests on"));
}

#ifdef HAWKES_HAS_GEOJSON
TEST_CASE("the remedy for events that cluster only in time removes what needs places") {
  const MisleadingFiles files;
  follow_remedies(
      files,
      {"fit file=@bursts boundary=@box background=grid grid=2,1 x=x fix=space_scale=100 intervals=wald",
       "no-spatial-clustering", "`spatial=none` `background=constant` without `boundary` or `fix` or `grid` or `x`)"});
}
#endif

TEST_CASE("a Spec adds a remedy to its lists, and removes the options that the remedy names as false") {
  const auto after = [](Spec spec, const Remedy& remedy) { return spec.apply(remedy).values(); };
  const auto cycles = [&](const std::string& given, const std::string& added) {
    return after(Spec("fit", {{"cycle", given}}), {{"cycle", added}}).at(0).value;
  };
  CHECK(cycles("50", "7") == "50,7");
  CHECK(cycles("50,7", "7") == "50,7");
  CHECK(cycles("7", "49") == "7,49");
  CHECK(cycles("50.0:2,7", "50:4") == "7,50:4");
  CHECK(cycles("year,day,week", "week:42") == "year,week:42");
  CHECK(cycles("1,7,30", "7:42") == "30,7:42");
  const Remedy taper{{"temporal", "tapered-omori"}};
  CHECK(after(Spec("fit", {{"temporal", "power-law"}}), taper) == taper);
  CHECK(after(Spec("backtest", {{"temporal", "power-law"}}), taper).at(0).value == "power-law,tapered-omori");
  Spec spec("fit", {{"boundary", "box"}, {"zone", "ward"}});
  CHECK(after(spec, {{"boundary", "false"}, {"zone"}, {"trend", "true"}}) ==
        Remedy{{"zone", "ward"}, {"trend", "true"}});
  CHECK_THROWS_WITH(spec.apply({{"boundary", "false"}, {"horizon"}}), has("no option 'horizon'"));
  CHECK(spec.values().size() == 2);
}

TEST_CASE("the doubts of a saved fit are given once, and not as warnings about new events") {
  const MisleadingFiles files;
  for (const std::string line :
       {"fit save=@plain", "fit type=kind save=@typed", "sample draws=20 warmup=20 out=@draws"})
    REQUIRE(has_warning(analyse(files.spec(line + " file=@season")).warnings, "confounded"));
  (void)files.write("other", "time,kind\n1,a\n2.5,b\n2.7,a\n6.1,b\n");
  for (const std::string line : {"loglik model=@plain", "loglik model=@typed", "forecast horizon=1 posterior=@draws"}) {
    INFO(line);
    const std::vector<Warning> warnings = analyse(files.spec(line + " file=@other")).warnings;
    CHECK_THAT(message_of(warnings, "doubtful-fit"), has("confounded (a cycle"));
    CHECK(!has_warning(warnings, "confounded"));
  }
}

TEST_CASE("a gap after any sequence's own window can be simulated") {
  const MisleadingFiles files;
  for (const std::string others : {"", "2,B\n13,B\n"}) {
    (void)files.write("events", "time,who\n1,A\n3,A\n" + others);
    (void)files.write("windows", std::string("sequence,start,end\nA,0,10\n") + (others.empty() ? "" : "B,0,20\n"));
    Spec spec = files.spec(
        "forecast file=@events sequence=who windows=@windows origin=12 horizon=1 paths=5 "
        "set=background_rate=1,branching_ratio=0.5,time_scale=1");
    REQUIRE(has_warning(analyse(spec).warnings, "unobserved-gap"));
    for (const Warning& warning : analyse(spec).warnings) spec.apply(warning.remedy);
    const std::vector<Warning> after = analyse(spec).warnings;
    CHECK((!has_warning(after, "unobserved-gap") && !has_warning(after, "ignored-option")));
    CHECK(has_warning(analyse(spec.set("origin", 9)).warnings, "ignored-option"));
  }
}
