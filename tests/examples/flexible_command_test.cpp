#include <string>

#include "support/pages.hpp"
#include "support/shell.hpp"

TEST_CASE("the command fits, saves, simulates, forecasts, backtests and reports flexible kernels", "[command]") {
  const Shell shell;
  const std::string both = " events.csv --temporal flexible --spatial flexible";
  const auto fitted =
      shell.json("hawkes fit" + both + " --save model.txt --kernel-out kernel.csv --per-event rows.csv");
  CHECK((fitted["method"] == "penalised likelihood" && fitted["effective_parameters"] < 20));
  CHECK_THAT(shell.run("hawkes fit" + both).out, has("counts no children beyond a lag of") && has(" or a distance of"));
  CHECK_THAT(contents_of(shell / "kernel.csv"),
             has("axis,at,density,lower,upper\ntime,") && has("\nspace,") && !has("nan"));
  CHECK_THAT(shell.json("hawkes loglik events.csv --model model.txt")["log_likelihood"].get<double>(),
             WithinRel(fitted["log_likelihood"].get<double>(), 1e-12));
  for (const std::string method : {"branching", "thinning"})
    CHECK_THAT(shell
                   .json("hawkes simulate --model model.txt --region 0,10,0,10 --start 0 --end 2000 --method " +
                         method)["events"]
                   .get<double>(),
               WithinRel(4 * fitted["events"].get<double>(), 0.15));
  CHECK(shell.json("hawkes forecast events.csv --model model.txt --horizon 50 --paths 50")["total"]["mean"] > 50);
  CHECK(shell.json("hawkes residuals events.csv --model model.txt")["p_value"] > 0.01);
  const auto compared =
      shell.json("hawkes backtest events.csv --temporal flexible,exponential --horizon 125 --paths 20");
  CHECK(compared["models"][0]["failures"] == 0);
  CHECK_THAT(compared["models"][0]["log_score"].get<double>(),
             WithinAbs(compared["models"][1]["log_score"].get<double>(), 0.05));
  CHECK(shell.json("hawkes report" + both + " --method ml --paths 20 --out report.html").contains("penalty_scales"));
  CHECK_THAT(contents_of(shell / "report.html"),
             has(">weibull<") && has(">gaussian<") && has("Spatial kernel, with its 95% band"));
}

TEST_CASE("the command samples a flexible kernel by the no-U-turn sampler, and forecasts from those draws",
          "[command]") {
  const Shell shell;
  const std::string sample = "hawkes sample events.csv --spatial none --temporal flexible --chains 1 --warmup 40";
  (void)shell.json(sample + " --draws 10 --checkpoint run.bin");
  CHECK(shell.json(sample +
                   " --draws 30 --checkpoint run.bin --out draws.csv --kernel-out kernel.csv")["nuts"]["deepest_tree"] >
        1);
  (void)shell.json(sample + " --draws 30 --out whole.csv");
  CHECK(contents_of(shell / "draws.csv") == contents_of(shell / "whole.csv"));
  CHECK(shell.json("hawkes forecast events.csv --posterior draws.csv --horizon 50 --paths 30")["total"]["mean"] > 50);
  CHECK(shell.json("hawkes sample events.csv --sampler nuts --metric diagonal --chains 1 --draws 10 --warmup 10")
            .contains("nuts"));
}
