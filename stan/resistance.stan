// Rifampicin resistance in one group of patients: a line on the logit scale for each area.
//
//   logit share = level + slope * years_before
//
// Levels and slopes each have a regional mean, and a Leroux prior that draws neighbours together.
functions {
  // Of departures from the regional means, with precision ((1 - rho) I + rho (D - W)) / sigma^2.
  real leroux(vector departure, real sigma, real rho, data array[] int first,
              data array[] int second, data vector eigenvalue) {
    real squares = (1 - rho) * dot_self(departure);
    if (size(first) > 0) {
      squares += rho * dot_self(departure[first] - departure[second]);
    }
    return 0.5 * sum(log(1 - rho + rho * eigenvalue)) - rows(departure) * log(sigma)
           - 0.5 * squares / square(sigma);
  }
}
data {
  int<lower=1> areas;
  int<lower=1> regions;
  matrix[areas, regions] design;  // an intercept, then indicators
  vector[regions] prior_level;

  int<lower=0> edges;
  array[edges] int<lower=1, upper=areas> first;
  array[edges] int<lower=1, upper=areas> second;
  vector[areas] neighbours;  // how many each area has
  vector[areas] eigenvalue;  // of D - W

  int<lower=0> counts;
  array[counts] int<lower=1, upper=areas> count_area;
  vector[counts] count_years_before;
  array[counts] int<lower=0> tested;
  array[counts] int<lower=0> resistant;

  int<lower=0> surveys;
  array[surveys] int<lower=1, upper=areas> survey_area;
  vector[surveys] survey_years_before;
  vector[surveys] log_mean;
  vector<lower=0>[surveys] log_sd;

  // These only shape the sampler's space; the posterior is the same whatever they are.
  // Each area's log likelihood is roughly h'x - x'Hx / 2, in x = (level, slope).
  array[3] vector[areas] curvature;  // H11, H12, H22
  array[2] vector[areas] pull;       // h
  real typical_level;
  int<lower=0, upper=1> follows_regions;  // 0 suits a prior that the data contradict
}
parameters {
  vector[regions] region_level;
  vector[regions] region_slope_raw;
  real<lower=0> level_sd;
  real<lower=0> slope_sd;
  real<lower=0, upper=1> level_likeness;
  real<lower=0, upper=1> slope_likeness;
  vector[areas] level_raw;
  vector[areas] slope_raw;
}
transformed parameters {
  vector[areas] level;
  vector[areas] slope;
  real log_jacobian;
  {
    // Each line is scaled by its rough posterior. So an area with many tests is centred, one with
    // none is not, and the level is freed from the slope.
    vector[areas] on_level = (1 - level_likeness + level_likeness * neighbours) / square(level_sd);
    vector[areas] on_slope = (1 - slope_likeness + slope_likeness * neighbours) / square(slope_sd);
    vector[areas] level_pull = pull[1] + on_level * typical_level;
    vector[areas] slope_pull = pull[2];
    if (follows_regions) {
      level_pull = pull[1] + on_level .* (design * region_level);
      slope_pull = pull[2] + on_slope .* (design * (0.05 * region_slope_raw));
    }
    // The Cholesky factor of H plus the prior's precision.
    vector[areas] top = sqrt(curvature[1] + on_level);
    vector[areas] corner = curvature[2] ./ top;
    vector[areas] bottom = sqrt(curvature[3] + on_slope - square(corner));
    vector[areas] level_score = level_pull ./ top;
    slope = ((slope_pull - corner .* level_score) ./ bottom + slope_raw) ./ bottom;
    level = (level_score + level_raw - corner .* slope) ./ top;
    log_jacobian = -sum(log(top .* bottom));
  }
}
model {
  region_level ~ normal(prior_level, 1);
  region_slope_raw ~ std_normal();
  level_sd ~ normal(0, 2.5);
  slope_sd ~ normal(0, 2.5);
  target += log_jacobian;
  target += leroux(level - design * region_level, level_sd, level_likeness, first, second,
                   eigenvalue);
  target += leroux(slope - design * (0.05 * region_slope_raw), slope_sd, slope_likeness, first,
                   second, eigenvalue);
  if (counts > 0) {
    resistant ~ binomial_logit(tested, level[count_area] + slope[count_area] .* count_years_before);
  }
  if (surveys > 0) {
    log_mean ~ normal(log_inv_logit(level[survey_area] + slope[survey_area] .* survey_years_before),
                      log_sd);
  }
}
