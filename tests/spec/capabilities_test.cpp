// Runs every cell of the capability table, and checks that the docs show that table.
#include <cmath>
#include <hawkes/spec.hpp>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "support/cases.hpp"
#include "support/pages.hpp"

namespace {

/// An operation, or "" for any, and then options as NAME=VALUE with spaces between. "@" stands for the test's folder.
struct Request {
  std::string operation;
  std::string options;
};

/// How to ask for each column.
const std::map<std::string, Request>& column_requests() {
  static const std::map<std::string, Request> requests{
      {"linear", {"", ""}},
      {"types", {"", "type=kind"}},
      {"nonlinear", {"", "family=nonlinear"}},
      {"network", {"", "family=network type=kind max_lag=1 draws=6 chains=1"}},
      {"neural", {"", "family=neural hidden=2 epochs=1"}},
      {"EM", {"fit", "method=em max_iterations=5"}},
      {"EM, types", {"fit", "method=em type=kind max_iterations=5"}},
      {"moments", {"fit", "method=moments bin_width=0.5"}},
      {"sampling", {"sample", "chains=1 draws=5 warmup=5"}},
      {"sampling, types", {"sample", "type=kind chains=1 draws=5 warmup=5 max_tree_depth=3"}},
      {"flexible kernel", {"", "temporal=flexible"}}};
  return requests;
}

/// How to ask for each row. Its options replace the column's, and it has no places unless it names them.
const std::map<std::string, Request>& row_requests() {
  static const std::map<std::string, Request> requests{
      {"places", {"", "spatial=gaussian"}},
      {"a kernel with a shape", {"", "temporal=weibull"}},
      {"several terms", {"", "temporal=exponential+exponential"}},
      {"a flexible kernel", {"", "temporal=flexible"}},
      {"marks", {"", "mark=mark"}},
      {"marks that widen the kernel", {"", "mark=mark mark_effect=spread spatial=gaussian"}},
      {"a law of magnitudes", {"", "mark=mark max_magnitude=9 min_magnitude=0"}},
      {"covariates of productivity", {"", "productivity=dose"}},
      {"a decaying background", {"", "background=decaying"}},
      {"a smoother in time", {"", "background=smooth-time"}},
      {"a smoother in space and time",
       {"", "background=smooth-space-time spatial=gaussian fix=background_time_scale=30,background_space_scale=3"}},
      {"a grid", {"", "background=grid grid=2,1 spatial=gaussian"}},
      {"a map", {"", "background=map spatial=gaussian"}},
      {"cycles", {"", "cycle=20:1"}},
      {"a trend", {"", "trend=true trend_pieces=2"}},
      {"covariates by period", {"", "periods_file=@periods.csv"}},
      {"zones", {"", "zones=@zones.json zone_covariates=none spatial=gaussian"}},
      {"a boundary", {"", "boundary=@zones.json spatial=gaussian"}},
      {"several sequences", {"", "sequence=half"}},
      {"listed pairs of types", {"", "edges=@pairs.csv"}},
      {"values that types share", {"", "tie=backgrounds"}},
      {"an L1 penalty", {"fit", "l1=1"}},
      {"fixed values", {"", "fix=time_scale=0.4"}},
      {"starting values", {"", "initial=time_scale=0.4"}},
      {"a choice of intervals", {"fit", "intervals=wald"}},
      {"a limit on iterations", {"fit", "max_iterations=50"}},
      {"EM", {"fit", "method=em"}},
      {"the method of moments", {"fit", "method=moments"}},
      {"the posterior mode", {"fit", "method=mode"}},
      {"a posterior in a report", {"report", "method=sample out=@report.html paths=5 chains=1 draws=6 warmup=5"}},
      {"repeated resampling", {"sample", "resample_every=2 time_precision=0.01 chains=1 draws=5 warmup=5"}},
      {"simulating a file's own window", {"simulate", "replicate=true"}},
      {"results for each event", {"fit", "per_event=@events_out.csv"}},
      {"a file of the kernels", {"", "kernel_out=@kernels.csv"}},
      {"a file of the weights between types", {"fit", "out=@weights.csv"}},
      {"a tolerance", {"", "tolerance=1e-6"}},
      {"a choice of summation", {"", "summation=neighbours"}},
      {"OpenCL devices", {"", "backend=opencl"}},
      {"OpenCL devices, with a smoother or several terms", {"", "backend=opencl temporal=exponential+exponential"}}};
  return requests;
}

class CellFolder : public Folder {
 public:
  CellFolder() {
    const Events events = spatial_events(80);
    Random random(3);
    std::string text = "time,x,y,mark,dose,kind,half\n";
    for (std::size_t i = 0; i < events.size(); ++i)
      text += detail::concat({events.time()[i], ",", events.x()[i], ",", events.y()[i], ",", random.exponential() / 2,
                              ",", random.normal(), ",k", random.index(2), ",s", events.x()[i] < 5, "\n"});
    (void)write("events.csv", text);
    (void)write("periods.csv", "start,end,rain\n0,30,1\n30,60,0\n60,90,2\n");
    (void)write("pairs.csv", "source,target\nk0,k1\nk1,k1\n");
    const std::string feature = R"({"type":"Feature","properties":{},"geometry":{"type":"Polygon","coordinates":)";
    (void)write("zones.json", R"({"type":"FeatureCollection","features":[)" + feature +
                                  "[[[-2,-2],[5,-2],[5,12],[-2,12],[-2,-2]]]}}," + feature +
                                  "[[[5,-2],[12,-2],[12,12],[5,12],[5,-2]]]}}]}");
  }

  /// Returns nothing if the row and the column contradict each other, or the operation lacks an option.
  [[nodiscard]] std::optional<Spec> spec_for(const Request& row, const Request& column) const {
    if (!row.operation.empty() && !column.operation.empty() && row.operation != column.operation) return {};
    const std::string named = row.operation.empty() ? column.operation : row.operation;
    std::map<std::string, std::string> values{{"file", *this / "events.csv"}, {"spatial", "none"}};
    for (const std::string& entry : split_at(column.options + " " + row.options, ' ')) {
      if (entry.empty()) continue;
      const std::string name = entry.substr(0, entry.find('='));
      std::string value = entry.substr(name.size() + 1);
      if (value[0] == '@') value = *this / value.substr(1);
      if (name != "spatial" && values.contains(name) && values[name] != value) {
        // The flexible kernel is then one of two terms.
        if (name == "temporal" && value.find('+') != std::string::npos) value = "flexible+exponential";
        if ((name == "method" || name == "temporal") && value.find('+') == std::string::npos) return {};
      }
      values[name] = value;
    }
    if (values.contains("temporal") && values["temporal"].starts_with("flexible")) {
      // That kernel has no time scale.
      for (const char* name : {"fix", "initial"}) {
        if (values.contains(name) && values[name].starts_with("time_scale")) values[name] = "background_rate=1";
      }
    }
    Spec spec(named.empty() ? "fit" : named);
    std::set<std::string> offered;
    for (const Option& option : options_of(spec.operation())) offered.insert(option.name);
    if (values.contains("family") && !offered.contains("family")) return {};
    for (const auto& [name, value] : values) {
      if (offered.contains(name)) spec.set(name, value);
    }
    if (spec.operation() == "simulate" && !values.contains("type") && !values.contains("family")) {
      const std::string model = *this / "model.txt";
      Spec fitting("fit", {{"file", values["file"]}, {"spatial", "none"}, {"save", model}});
      if (values.contains("temporal")) fitting.set("temporal", values["temporal"]);
      (void)analyse(fitting);
      spec.set("model", model);
    }
    return spec;
  }
};

/// Returns what happens to the row's option, or the message of any error that the table does not give.
std::string verdict_on(const Spec& spec, const Capability& row) {
  try {
    const std::string ignored = "`" + row.option.substr(0, row.option.find('=')) + "` has no effect: ";
    const Analysis analysis = analyse(spec);
    for (const Warning& warning : analysis.warnings) {
      if (warning.message.starts_with(ignored + "it does not apply")) return "ignored";
      if (warning.code == "report-part-missing" && warning.message.find("posterior") != std::string::npos)
        return warning.message;
    }
    if (!analysis.fitted) return "no result";
    for (const auto& [name, value] : analysis.fitted->parameters()) {
      if (!std::isfinite(value)) return name + " is not finite";
    }
    return "yes";
  } catch (const InvalidInput& error) {
    return std::string(error.what()).find(" does not apply to ") != std::string::npos ? "no" : error.what();
  }
}

std::string in_words(Support support) {
  return support == Support::supported ? "yes"
         : support == Support::refused ? "no"
         : support == Support::ignored ? "ignored"
                                       : "";
}

void run_columns(std::size_t first, std::size_t last) {
  const CellFolder folder;
  const CapabilityTable table = capabilities();
  REQUIRE(table.rows.size() == row_requests().size());
  for (const Capability& row : table.rows) {
#ifndef HAWKES_HAS_OPENCL
    if (row.option == "backend=opencl") continue;
#endif
    for (std::size_t k = first; k < std::min(last, table.columns.size()); ++k) {
      INFO(row.feature << " with " << table.columns[k]);
      const std::optional<Spec> spec =
          folder.spec_for(row_requests().at(row.feature), column_requests().at(table.columns[k]));
      CHECK((spec ? verdict_on(*spec, row) : "") == in_words(row.support[k]));
    }
  }
}

}  // namespace

TEST_CASE("every cell of the capability table holds, for the families") { run_columns(0, 5); }
TEST_CASE("every cell of the capability table holds, for the estimators and kernels") { run_columns(5, 99); }

TEST_CASE("the docs show the capability table") {
  const CapabilityTable table = capabilities();
  std::string text = "| feature | option | " + detail::join(table.columns, " | ") + " |\n|---|---|";
  for (std::size_t k = 0; k < table.columns.size(); ++k) text += "---|";
  for (const Capability& row : table.rows) {
    text += "\n| " + row.feature + " | `" + row.option + "` |";
    for (const Support support : row.support)
      text += " " + in_words(support) + (in_words(support).empty() ? "|" : " |");
  }
  INFO("docs/capabilities.md should hold\n" << text);
  CHECK(project_file("docs/capabilities.md").find(text + "\n") != std::string::npos);
}
