// No flag is dropped in silence. This tries them, and so checks the rules of spec/detail/conditions.hpp.
#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "support/pages.hpp"
#include "support/shell.hpp"

namespace {

/// Each flag with a value that must change the result of a run, or be refused, if the flag is used at all.
std::map<std::string, std::string> trial_values() {
  const std::string all =
      "--time=later --clock=x --count=mark --sequence=group --type=group --x=absent --y=absent --project --mark=mark "
      "--time-unit=hours --epoch=seconds --date-order=day-first --delimiter=tab --decimal=comma --no-header "
      "--start=3 --end=31 --windows=absent.csv --condition-on-first --background=decaying --temporal=weibull "
      "--spatial=power-law --area=7 --region=-9,30,-9,30 --grid=2,1 --mark-effect=productivity --mark-reference=9 "
      "--model=absent.txt --tolerance=-1 --devices=0 --precision=mixed --threads=5000 --seed=5 "
      "--set=time_scale=0.77 --fix=time_scale=0.77 --initial=absent=1 --time-precision=0.3 --place-precision=-1 "
      "--repeat=0 --per-event=out.extra --save=out.extra --out=out.extra --cells-out=out.extra --report=out.extra "
      "--checkpoint=out.extra --checkpoint-seconds=-1 --prior=paper --intervals=wald --max-iterations=1 "
      "--bin-width=0.3 --burn-in=2 --l1=3 --chains=3 --draws=13 --warmup=7 --sampler=coordinate --target-ess=-1 "
      "--resample-every=5 --replicate --mark-rate=3 --max-events=0 --horizon=3 --origin=33 --simulate-gap "
      "--periods=3 --cells=2,2 --posterior=absent.csv --paths=7 --level=0.5 --first-origin=27 --step=4 --backtest "
      "--max-lag=2 --graph=empty --blocks=2 --validation=absent.csv --test=absent.csv --hidden=3 --epochs=2 "
      "--batch=0 --learning-rate=-1 --family=nonlinear --transfer=rectifier --from=25 --cycle=7:1 --trend "
      "--trend-pieces=2 --periods-file=absent.csv --boundary=absent.json --zones=absent.json --zone=group "
      "--zone-covariates=none --productivity=kind --steady-level --min-magnitude=3 --max-magnitude=9 "
      "--magnitude-bin=1 --b-value=0.7 --magnitudes=4 --catalogues-out=out.extra --kernel-out=out.extra "
      "--basis-memory=-1 --metric=diagonal --target-acceptance=0.6 --max-tree-depth=1 --edges=absent.csv --both-ways "
      "--sweeps-per-draw=2 --refit --tie=both --intensity-out=out.extra --intensity-points=3 --device-speedup=4 ";
  std::map<std::string, std::string> trials;
  for (const std::string& trial : split_at(all, ' ')) trials[trial.substr(0, trial.find('='))] = trial;
  return trials;
}

/// These choose among ways to one result, or its form, or have values that differ by command.
bool has_no_trial(const std::string& flag) {
  return flag == "--help" || flag == "--json" || flag == "--backend" || flag == "--summation" || flag == "--method";
}

/// The result without its timings, and the files that were written.
std::string results_of(const Shell& shell, const Outcome& outcome) {
  nlohmann::json json = nlohmann::json::parse(outcome.out);
  for (const char* key : {"seconds", "sweeps_per_second", "seconds_per_epoch"}) json.erase(key);
  std::string all = json.dump();
  for (const char* name : {"out.main", "out.extra", "out.extra.model"}) {
    all += contents_of(shell / name);
    std::filesystem::remove(shell / name);
  }
  return all;
}

void try_every_flag(const std::vector<std::string>& lines) {
  const Shell shell;
  const Events events =
      simulate(Model{ConstantBackground{}, Exponential{}, Gaussian{}},
               {{"background_rate", 1}, {"branching_ratio", 0.5}, {"time_scale", 0.2}, {"space_scale", 0.2}},
               {.end = 40, .region = Rectangle{0, 10, 0, 10}})
          .events;
  std::string text = "time,later,x,y,mark,kind,group\n";
  for (std::size_t i = 0; i < events.size(); ++i) {
    const double time = events.time()[i];
    text += detail::concat(
        {time, ",", 1.1 * time, ",", events.x()[i], ",", events.y()[i], ",", i % 7, ",k", i % 2, ",g", i % 3, "\n"});
  }
  (void)shell.write("e.csv", text);
  REQUIRE(shell
              .run("hawkes fit e.csv --save plain.txt && hawkes fit e.csv --type kind --save typed.txt && "
                   "hawkes sample e.csv --draws 20 --out draws.csv && hawkes neural e.csv --hidden 2 --epochs 1 --save "
                   "neural.txt")
              .status == 0);
  const std::map<std::string, std::string> values = trial_values();
  for (const std::string& line : lines) {
    const std::string command = "OMP_NUM_THREADS=1 hawkes " + line + " --json";
    const Outcome plain = shell.run(command);
    INFO(line << "\n" << plain.errors);
    REQUIRE(plain.status == 0);
    CHECK_THAT(plain.errors, !has("has no effect"));
    const std::string before = results_of(shell, plain);
    for (const std::string& entry :
         all_between(shell.run("hawkes " + line.substr(0, line.find(' ')) + " --help").out, "\n  --", " ")) {
      const std::string flag = "--" + entry;
      INFO(flag);
      if (has_no_trial(flag) || (line + " ").find(flag + " ") != std::string::npos) continue;
      REQUIRE(values.contains(flag));
      // A neural model always conditions on the first event, which is what the flag asks.
      if (flag == "--condition-on-first" && line.starts_with("neural")) continue;
      std::string trial = values.at(flag);
      if (flag == "--background" && line.find("network") != std::string::npos) trial = "--background=gaussian-process";
      // With several types, Wald intervals are the default.
      if (flag == "--intervals" && line.find("--type") != std::string::npos) trial = "--intervals=profile";
      const Outcome outcome = shell.run(detail::concat({command, " ", trial}));
      CHECK(outcome.status <= 1);
      // A warning changes the result too.
      if (outcome.status == 0) CHECK((results_of(shell, outcome) != before));
    }
  }
}

}  // namespace

TEST_CASE("every flag of an estimate changes the result, is refused, or is warned of", "[command]") {
  try_every_flag({"loglik e.csv --model plain.txt", "loglik e.csv --type kind --model typed.txt", "fit e.csv",
                  "fit e.csv --spatial none", "fit e.csv --type kind",
                  "fit e.csv --spatial none --method moments --bin-width 0.25",
                  "fit e.csv --background grid --grid 1,2", "sample e.csv --draws 10 --warmup 10",
                  "network e.csv --type kind --max-lag 1 --draws 10", "neural e.csv --hidden 2 --epochs 1",
                  "neural e.csv --model neural.txt --epochs 0"});
}

TEST_CASE("every flag of a prediction changes the result, is refused, or is warned of", "[command]") {
  try_every_flag({"simulate --model plain.txt --region 0,10,0,10 --end 50 --out out.main",
                  "simulate e.csv --model plain.txt --end 50 --out out.main",
                  "simulate --model typed.txt --end 50 --out out.main", "forecast e.csv --horizon 5 --paths 20",
                  "forecast e.csv --horizon 5 --paths 20 --model plain.txt",
                  "forecast e.csv --horizon 5 --paths 20 --posterior draws.csv",
                  "forecast e.csv --horizon 5 --paths 20 --type kind",
                  "forecast e.csv --horizon 5 --paths 20 --type kind --model typed.txt",
                  "backtest e.csv --horizon 9 --paths 20 --out out.main"});
}

TEST_CASE("every flag of a score or of another family changes the result, is refused, or is warned of", "[command]") {
  try_every_flag({"score e.csv --from 20", "score e.csv --model plain.txt", "score e.csv --model neural.txt",
                  "residuals e.csv", "residuals e.csv --type kind --model typed.txt", "fit e.csv --family nonlinear",
                  "fit e.csv --family neural --hidden 2 --epochs 1",
                  "forecast e.csv --horizon 5 --paths 20 --type kind --family network --max-lag 1 --draws 10",
                  "simulate e.csv --model neural.txt --end 50 --out out.main"});
}

TEST_CASE("every flag of a report changes the result, is refused, or is warned of", "[command]") {
  try_every_flag({"report e.csv --spatial none --paths 20 --draws 10 --warmup 10 --out out.main",
                  "report e.csv --paths 20 --model plain.txt --out out.main",
                  "report e.csv --paths 20 --type kind --out out.main",
                  "report e.csv --paths 20 --type kind --model typed.txt --out out.main"});
}
