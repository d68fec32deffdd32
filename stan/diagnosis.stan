// One area's TB diagnoses: equations 1-8 of van Lieshout Titan, Dodd, Cohen and Menzies.
//
// In the sheared form the sampler moves the threshold's distance from the ridge, not the threshold
// itself. The Jacobian is constant, so both forms have exactly the same posterior.
functions {
#include functions/cascade.stan
#include functions/ridge.stan

  // The first seven parameters are shares, with normal priors on the logit scale.
  vector natural(vector scaled) {
    return append_row(inv_logit(scaled[1:7]), scaled[8:10]);
  }
}
data {
  int<lower=0> confirmed;
  int<lower=0> clinical;
  real<lower=0, upper=1> hiv_share;
  real<lower=0, upper=1> rdt_share;
  real<lower=0, upper=1> prevalence;

  vector[10] prior_location;
  vector<lower=0>[10] prior_scale;
  real<lower=0> roc_b;
  real<lower=0, upper=1> untested;

  int<lower=0, upper=1> sheared;
  real ridge_start;           // near the ridge at the priors' centres
  real<lower=0> ridge_width;  // near the threshold's sd, given the other parameters
}
transformed data {
  vector[4] shares = stratum_shares(hiv_share, rdt_share);
  real observed_log_odds = log((confirmed + 1.0) / (clinical + 1.0));
}
parameters {
  vector[10] score;  // each parameter's distance from its prior centre, in sds
  real across;
}
transformed parameters {
  vector[10] theta = natural(prior_location + prior_scale .* score);
  real threshold = across;
  if (sheared) {
    threshold = ridge_width * across
                + ridge(theta, ridge_start, observed_log_odds, prevalence, shares, roc_b, untested);
  }
}
model {
  score ~ std_normal();
  target += std_normal_lpdf(threshold);
  confirmed ~ binomial_logit(
    confirmed + clinical,
    confirmed_log_odds(cascade(theta, threshold, prevalence, shares, roc_b, untested)));
}
