// Large counts pin the confirmed share, which confines the threshold to a thin, curved ridge.

// Two Newton steps from `start` towards the threshold whose confirmed log odds are `log_odds`.
real ridge(vector theta, real start, real log_odds, real prevalence, vector shares, real roc_b,
           real untested) {
  vector[4] left_with_tb = prevalence * shares .* (1 - confirmed_with_tb(theta, untested));
  vector[4] left_without_tb
    = (1 - prevalence) * shares .* (1 - confirmed_without_tb(theta, untested));
  vector[4] shifts = stratum_shifts(theta);
  real log_clinical = log1m(sum(left_with_tb) + sum(left_without_tb)) - log_odds;
  real threshold = start;
  for (newton_step in 1:2) {
    vector[4] z = threshold + shifts;
    vector[4] z_tb = theta[8] + roc_b * z;
    real clinical = dot_product(left_with_tb, Phi(z_tb)) + dot_product(left_without_tb, Phi(z));
    real slope = (roc_b * dot_product(left_with_tb, exp(-0.5 * square(z_tb)))
                  + dot_product(left_without_tb, exp(-0.5 * square(z)))) / sqrt(2 * pi());
    threshold = threshold - (log(clinical) - log_clinical) * clinical / slope;
  }
  return threshold;
}
