#include <string>

#include "support/pages.hpp"
#include "support/shell.hpp"
#include "support/types.hpp"

TEST_CASE("the command fits, samples, saves and reports types with several terms", "[command]") {
  const Shell shell;
  write_csv(shell / "orders.csv", simulate(MultivariateModel{Exponentials{2}}, two_scale_types(), {.end = 400}).events);
  const std::string model = " orders.csv --type type --temporal exponentials:2 --cycle 100:1";
  const auto fitted =
      shell.json("hawkes fit" + model +
                 " --l1 2 --save model.txt --out edges.csv --per-event rows.csv --kernel-out kernels.csv "
                 "--intensity-out rates.csv --intensity-points 5");
  CHECK(
      (fitted["parameters"]["term_weights"].size() == 2 && fitted["parameters"]["shapes"]["cycle_sine_1"].size() == 3));
  CHECK(fitted["edges"][0]["refitted"] > fitted["edges"][0]["weight"]);
  CHECK_THAT(contents_of(shell / "edges.csv"),
             has("standard_error,refitted,refitted_error,clear,weight_1,weight_2\n") && has("\"'=c\""));
  CHECK_THAT(contents_of(shell / "rows.csv"), has("row,type,intensity,triggered_probability,likeliest_source,"));
  CHECK_THAT(contents_of(shell / "kernels.csv"), has("source,target,lag,rate\n") && !has("nan"));
  CHECK(all_between(contents_of(shell / "rates.csv"), "\n", ",").size() == 15);
  CHECK_THAT(
      shell.json("hawkes loglik orders.csv --model model.txt --per-event again.csv")["log_likelihood"].get<double>(),
      WithinRel(fitted["log_likelihood"].get<double>(), 1e-12));
  CHECK(contents_of(shell / "again.csv") == contents_of(shell / "rows.csv"));
  CHECK(shell.json("hawkes residuals orders.csv --model model.txt")["by_type"]["=c"]["p_value"] > 1e-3);
  (void)shell.json("hawkes report orders.csv --model model.txt --paths 20 --out report.html");
  CHECK_THAT(contents_of(shell / "report.html"),
             has("Term 2, of scale") && has("Gaps of =c") && has("b → =c") && !has("nan"));

  const auto drawn =
      shell.json("hawkes sample" + model + " --edges edges.csv --chains 1 --warmup 30 --draws 30 --out draws.csv");
  CHECK((drawn.contains("nuts") && drawn["summary"].contains("spectral_radius")));
  CHECK(shell.json("hawkes forecast orders.csv --posterior draws.csv --horizon 20 --paths 30")["by_type"].size() == 3);
}

TEST_CASE("the command takes a known network, and places with types", "[command]") {
  const Shell shell;
  (void)shell.write("ring.csv", "source,target\nann,bob\nbob,cy\ncy,dee\n");
  const std::string known = " --edges ring.csv --both-ways --tie both";
  (void)shell.json("hawkes simulate" + known +
                   " --set background_rate=0.2,shared_weight=0.25,time_scale=0.5,space_scale=0.2 --region 0,10,0,10 "
                   "--end 600 --out e.csv");
  const auto placed = shell.json("hawkes fit e.csv --type type --spatial gaussian --area 100 --save model.txt" + known);
  CHECK_THAT(placed["parameters"]["shared_weight"].get<double>(),
             within_errors(0.25, 4, placed["standard_errors"]["shared_weight"].get<double>()));
  CHECK(placed["edges"].size() == 6);
  CHECK(shell.json("hawkes forecast e.csv --model model.txt --horizon 20 --paths 30 --cells 2,2")["cells"].size() == 4);
  CHECK(shell.json("hawkes backtest e.csv --type type --spatial gaussian --horizon 150 --paths 20" +
                   known)["models"][0]["failures"] == 0);
  CHECK(shell.json("hawkes fit e.csv --type type" + known)["model"] == "constant/exponential/none");
  CHECK_THAT(shell.run("hawkes fit e.csv" + known).errors, has("--edges") && has("needs --type"));
  CHECK_THAT(shell.run("hawkes loglik e.csv --model model.txt --edges ring.csv").errors, has("a list of 6 pairs"));
  (void)shell.write("numbers.txt", "1 0\n");
  (void)shell.json(
      "hawkes simulate --edges numbers.txt --set background_rate_0=1,background_rate_1=0,weight_1_0=0,time_scale=1 "
      "--end 20 --out zeros.csv");
  CHECK_THAT(contents_of(shell / "zeros.csv"), has(",0,,0\n") && !has(",1,,0\n"));
  CHECK_THAT(shell.run("hawkes simulate --tie both --end 5").errors, has("--tie") && has("needs --type"));
  (void)shell.write("other.csv", "source,target\nAnn,Bob\n");
  CHECK_THAT(shell.run("hawkes fit e.csv --type type --edges other.csv").errors, has("no listed pair has events"));
}
