// A binormal ROC curve for clinical diagnosis, from studies of people whose first test was negative.
//
// Each study has its own threshold, and its own intercept around the common one. Studies judge
// clinicians against culture, so culture-negative TB that clinicians find counts there as a false
// positive. We take clinicians to find it as often as they find culture-positive TB.
data {
  int<lower=1> studies;
  array[studies, 4] int<lower=0> counts;  // against culture: TP, FN, FP, TN

  // Normal priors on the logit scale: culture-negative TB, then the first test's sensitivity.
  vector[2] prior_location;
  vector<lower=0>[2] prior_scale;
  real<lower=0> log_slope_scale;

  // 1 suits large studies that differ, and 0 all others. The posterior is the same.
  int<lower=0, upper=1> centred;
}
parameters {
  real roc_a;
  real log_roc_b;
  real<lower=0> between_studies;
  vector[studies] intercept_raw;
  vector[studies] threshold;
  vector<lower=0, upper=1>[studies] with_tb;
  vector[2] score;
}
transformed parameters {
  real roc_b = exp(log_roc_b);
}
model {
  vector[2] shares = inv_logit(prior_location + prior_scale .* score);
  // Of the TB that the first test misses, the share that culture misses too.
  real hidden = shares[1] / (shares[1] + (1 - shares[1]) * (1 - shares[2]));
  vector[studies] intercept = intercept_raw;
  if (centred) {
    intercept_raw ~ normal(roc_a, between_studies);
  } else {
    intercept_raw ~ std_normal();
    intercept = roc_a + between_studies * intercept_raw;
  }
  roc_a ~ normal(1, 1);
  log_roc_b ~ normal(0, log_slope_scale);
  between_studies ~ normal(0, 0.5);
  threshold ~ std_normal();
  score ~ std_normal();

  for (study in 1:studies) {
    real sensitivity = Phi(intercept[study] + roc_b * threshold[study]);
    real culture_positive = with_tb[study] * (1 - hidden);
    real diagnosed_culture_negative
      = with_tb[study] * hidden * sensitivity + (1 - with_tb[study]) * Phi(threshold[study]);
    int positives = counts[study, 1] + counts[study, 2];
    int negatives = counts[study, 3] + counts[study, 4];
    target += binomial_lpmf(positives | positives + negatives, culture_positive);
    target += binomial_lpmf(counts[study, 1] | positives, sensitivity);
    target += binomial_lpmf(counts[study, 3] | negatives,
                            diagnosed_culture_negative / (1 - culture_positive));
  }
}
