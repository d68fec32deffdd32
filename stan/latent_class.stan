// Test accuracy without a reference standard: equations 2-5 of Keter et al. 2023, with TB status
// and missing results summed out, so that the cost follows the patterns and not the people.
//
// A pattern's chance is a sum over paths: one for each class and each way of filling its gaps. A
// path's chance is a product of probit terms. tbdx_core/accuracy/likelihood.py lays them out.
data {
  int<lower=1> n_coefficients;
  int<lower=1> n_terms;
  int<lower=1> n_paths;
  int<lower=1> n_factors;
  int<lower=1> n_patterns;

  matrix[n_terms, n_coefficients] design;
  array[n_factors] int<lower=1, upper=n_terms> factors;  // the terms of each path in turn
  array[n_paths + 1] int<lower=1> first_factor;
  array[n_patterns + 1] int<lower=1> first_path;         // a pattern's paths are adjacent
  vector<lower=0>[n_patterns] people;

  vector[n_coefficients] prior_mean;
  vector<lower=0>[n_coefficients] prior_sd;
  vector[n_coefficients] ordering;  // its product with the coefficients is negative if classes swap

  // The sampler's origin and axes. The map is linear, so they leave the posterior as it is.
  vector[n_coefficients] origin;
  matrix[n_coefficients, n_coefficients] axes;
}
transformed data {
  vector[n_factors] each_factor = rep_vector(1, n_factors);
  vector[n_paths] each_path = rep_vector(1, n_paths);
  array[n_paths] int paths;
  for (path in 1:n_paths) {
    paths[path] = path;
  }
}
parameters {
  vector[n_coefficients] position;
}
transformed parameters {
  vector[n_coefficients] coefficients = origin + axes * position;
}
model {
  vector[n_terms] log_term = log(Phi(design * coefficients));
  vector[n_paths] path_chance = exp(
    csr_matrix_times_vector(n_paths, n_terms, each_factor, factors, first_factor, log_term));
  vector[n_patterns] pattern_chance =
    csr_matrix_times_vector(n_patterns, n_paths, each_path, paths, first_path, path_chance);

  target += dot_product(people, log(pattern_chance));
  target += normal_lpdf(coefficients | prior_mean, prior_sd);
  target += log_inv_logit(dot_product(ordering, coefficients));
}
