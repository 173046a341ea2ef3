// Spec, the option table, and the records that an analysis gives.
#include <array>
#include <cmath>
#include <filesystem>
#include <hawkes/spec.hpp>
#include <nlohmann/json.hpp>
#include <numbers>
#include <set>
#include <string>
#include <vector>

#include "support/cases.hpp"
#include "support/pages.hpp"

TEST_CASE("a Spec refuses an unknown operation or option, and a value of the wrong type") {
  CHECK_THROWS_WITH(Spec("fitt"), has("'fitt'") && has("forecast"));
  Spec spec("fit");
  CHECK_THROWS_WITH(spec.set("backgroud", "map"), has("'backgroud'") && has("`background`"));
  CHECK_THROWS_WITH(spec.set("horizon", 3), has("'fit' has no option 'horizon'"));
  CHECK_THROWS_WITH(spec.set("method", "thinning"), has("'thinning'") && has("moments"));
  CHECK_THROWS_WITH(spec.set("background", "map*moon"), has("'moon'"));
  CHECK_THROWS_WITH(spec.set("seed", "-1"), has("'-1'") && has("whole number"));
  CHECK_THROWS_WITH(spec.set("seed", "99999999999999999999"), has("whole number"));
  CHECK_THROWS_WITH(spec.set("area", "wide"), has("`area`") && has("'wide'"));
  CHECK_THROWS_WITH(spec.set("trend", "yes"), has("'yes'"));
  CHECK(spec.values().empty());
  spec.set("area", 2.5).set("trend").set("area", 100);
  CHECK(spec.values() == std::vector<OptionValue>{{"trend", "true"}, {"area", "100"}});
  CHECK_THROWS_WITH(analyse(spec), has("needs a file"));
  CHECK_THROWS_WITH(analyse(Spec("forecast"), {.events = temporal_events(50)}), has("needs `horizon`"));
}

TEST_CASE("each operation lists an option once, and takes each choice that it lists") {
  for (const Operation& operation : operations()) {
    std::set<std::string> names;
    Spec spec(operation.name);
    for (const Option& option : options_of(operation.name)) {
      INFO(operation.name << " " << option.name);
      CHECK(names.insert(option.name).second);
      CHECK((!option.help.empty() || !option.default_value.empty()));
      for (const std::string& choice : option.choices) CHECK_NOTHROW(spec.set(option.name, choice));
    }
  }
}

TEST_CASE("every option that a message names is in the option table") {
  std::set<std::string> known;
  for (const Operation& operation : operations()) {
    for (const Option& option : options_of(operation.name)) known.insert(option.name);
  }
  std::size_t seen = 0;
  for (const auto& [file, text] : project_sources("include/hawkes")) {
    // These name the members of a user's own policy, which no Spec can hold.
    if (file.ends_with("/check.hpp") || file.ends_with("/agreement.hpp")) continue;
    for (const std::string& line : split_at(text, '\n')) {
      if (line.find("\"hawkes: ") != std::string::npos) continue;  // a compile error, which names members
      const std::string code = line.substr(0, line.find("//"));
      for (std::size_t at = code.find('`'); at != std::string::npos; at = code.find('`', at + 1)) {
        const std::size_t end = code.find_first_not_of("abcdefghijklmnopqrstuvwxyz_1", at + 1);
        if (end == at + 1 || end == std::string::npos || (code[end] != '`' && code[end] != '=')) continue;
        INFO(file << ": " << line);
        CHECK(known.contains(code.substr(at + 1, end - at - 1)));
        ++seen;
      }
    }
  }
  CHECK(seen > 100);
}

TEST_CASE("no output of any operation may replace any of its inputs") {
  const Folder folder;
  const std::string path = folder.write("kept", "as it was");
  const std::string described = folder.write("draws.model", "as it was");
  std::filesystem::create_symlink(path, folder / "link");
  std::size_t pairs = 0;
  for (const Operation& operation : operations()) {
    const std::vector<Option> options = options_of(operation.name);
    for (const Option& input : options) {
      for (const Option& output : options) {
        if (input.type != OptionType::input_file || output.type != OptionType::output_file) continue;
        INFO(operation.name << " " << input.name << " " << output.name);
        const Spec spec(operation.name, {{input.name, path}, {output.name, folder / "link"}});
        if (input.name == "model" && output.name == "save") {
          CHECK_NOTHROW(spec.check_files());
        } else {
          CHECK_THROWS_WITH(spec.check_files(), has("is an input"));
        }
        ++pairs;
      }
    }
  }
  CHECK(pairs > 100);
  CHECK_THROWS_WITH(Spec("forecast", {{"posterior", folder / "draws"}, {"out", described}}).check_files(),
                    has("is an input"));
  CHECK_THROWS_WITH(Spec("sample", {{"model", described}, {"out", folder / "draws"}}).check_files(),
                    has("is an input"));
  CHECK_THROWS_WITH(Spec("fit", {{"save", path}, {"per_event", path}}).check_files(), has("two outputs"));
  CHECK(contents_of(path) + contents_of(described) == "as it wasas it was");
}

TEST_CASE("a Spec gives the fit of the model that it names, from a file or from events") {
  const Folder folder;
  const Events events = spatial_events(150);
  write_csv(folder / "events.csv", events);
  Spec spec("fit", {{"temporal", "weibull"}, {"cycle", "30:1"}, {"fix", "time_shape=1.1"}});
  const ModelChoice choice{.temporal = "weibull", .spatial = "gaussian", .cycles = {Cycle{30, 1}}};
  const Fitted direct = fit(make_model(choice), events, {.fixed = {{"time_shape", 1.1}}});
  CHECK(model_of(spec, {.events = events}).name() == direct.model().name());
  const Analysis from_events = analyse(spec, {.events = events});
  const Analysis from_file = analyse(spec.set("file", folder / "events.csv"));
  for (const Analysis* analysis : {&from_events, &from_file}) {
    CHECK(analysis->fitted.value().parameters() == direct.parameters());
    CHECK(analysis->record.at("log_likelihood").number() == direct.log_likelihood().value());
    CHECK(analysis->record.at("intervals").at("time_scale").items().at(1).number() == direct["time_scale"].upper);
    CHECK_THAT(analysis->text, has("branching_ratio"));
  }
  CHECK_THROWS_WITH(analyse(spec, {.events = events}), has("and so is the file"));
  CHECK_THROWS_WITH(analyse(Spec("fit", {{"spatial", "gaussian"}}), {.events = temporal_events(50)}),
                    has("needs places"));
}

TEST_CASE("setting a warning's remedy removes the warning") {
  Random random(5);
  std::vector<double> times;
  for (double t = random.exponential() / 6; t < 400; t += random.exponential() / 6) {
    if (random.uniform() < 0.5 + 0.45 * std::sin(2 * std::numbers::pi * t / 20)) times.push_back(t);
  }
  Spec spec("fit");
  std::vector<Warning> heard;
  const Analysis first =
      analyse(spec, {.events = Events(times), .on_warning = [&](const Warning& w) { heard.push_back(w); }});
  REQUIRE(has_warning(first.warnings, "confounded"));
  CHECK(heard.size() == first.warnings.size());
  for (const Warning& warning : first.warnings) {
    CHECK_THAT(warning.message, !has("--"));
    spec.apply(warning.remedy);
  }
  CHECK(!has_warning(analyse(spec, {.events = Events(times)}).warnings, "confounded"));
}

TEST_CASE("a cancelled analysis says so, and saves no model") {
  const Folder folder;
  const Analysis analysis = analyse(Spec("fit", {{"save", folder / "model"}}),
                                    {.events = spatial_events(200), .progress = [](const Progress&) { return false; }});
  CHECK(analysis.cancelled);
  CHECK(has_warning(analysis.warnings, "cancelled"));
  CHECK(!std::filesystem::exists(folder / "model"));
}

TEST_CASE("any record becomes JSON that another parser reads back") {
  Random random(11);
  for (int trial = 0; trial < 300; ++trial) {
    std::string bytes;
    for (std::size_t k = random.index(8); k > 0; --k) {
      const std::array<std::string, 4> pieces{std::string(1, static_cast<char>(random.index(256))), "é", "€", "𝄞"};
      bytes += pieces.at(random.index(4));
    }
    const double number = random.normal() * std::pow(10.0, static_cast<double>(random.index(600)) - 300);
    const Record record{{"text", bytes},
                        {"number", number},
                        {"whole", trial},
                        {"real", 3.0},
                        {"none", infinite},
                        {"list", Record::List{true, Record()}},
                        {"empty", Record::no_fields()}};
    const auto parsed = nlohmann::json::parse(to_json(record));
    CHECK(parsed.at("number").get<double>() == number);
    CHECK(
        (parsed.at("whole").is_number_integer() && parsed.at("real").is_number_float() && parsed.at("none").is_null()));
    CHECK(parsed.at("list").dump() + parsed.at("empty").dump() == "[true,null]{}");
    // Text that is not UTF-8 has bytes replaced, and other text is kept.
    const auto dumped = [&](auto handler) { return nlohmann::json(bytes).dump(-1, ' ', false, handler); };
    const bool valid =
        dumped(nlohmann::json::error_handler_t::replace) == dumped(nlohmann::json::error_handler_t::ignore);
    CHECK((parsed.at("text").get<std::string>() == bytes) == valid);
  }
  CHECK_THROWS_WITH(Record(1.5).text(), has("does not hold text"));
  CHECK_THROWS_WITH(Record::no_fields().at("x"), has("'x'"));
}
