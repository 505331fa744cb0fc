/* From a table of log-likelihoods to mixture densities and sampled atoms. */

ROUTINE void column_max(const double *table, int atoms, int n, double *top)
{
    int j = 0;
    EACH_PADDED(i, n) top[i] = -1e300;
    for (; j + 4 <= atoms; j += 4, table += 4 * LINE)
        EACH_PADDED(i, n)
            top[i] = larger(larger(table[i], larger(table[LINE + i], top[i])),
                            larger(table[2 * LINE + i], larger(table[3 * LINE + i], top[i])));
    for (; j < atoms; j++, table += LINE)
        EACH_PADDED(i, n) top[i] = larger(table[i], top[i]);
}

/* No entry may exceed its top by more than 700. The floor keeps products with the weights
 * clear of the slow subnormal range. */
ROUTINE void relative_exp(double *table, int atoms, int n, const double *top)
{
    for (int j = 0; j < atoms; j++, table += LINE)
        EACH_PADDED(i, n) table[i] = exp_above(table[i] - top[i], -600.0);
}

ROUTINE void mix(const double *table, const double *weights, int atoms, int n, double *total)
{
    int j = 0;
    EACH_PADDED(i, n) total[i] = 0.0;
    for (; j + 4 <= atoms; j += 4, table += 4 * LINE) {
        double a = weights[j], b = weights[j + 1], c = weights[j + 2], d = weights[j + 3];
        EACH_PADDED(i, n)
            total[i] = total[i] + a * table[i] + b * table[LINE + i] + c * table[2 * LINE + i]
                       + d * table[3 * LINE + i];
    }
    for (; j < atoms; j++, table += LINE) {
        double weight = weights[j];
        EACH_PADDED(i, n) total[i] += weight * table[i];
    }
}

/* What `mix` gains when a unit of weight moves from one line to another. */
ROUTINE void transfer(const double *from, const double *to, int n, double *total)
{
    EACH_PADDED(i, n) total[i] += to[i] - from[i];
}

SCALAR double passed(double left) { return left >= 0.0 ? 1.0 : 0.0; }

/* Inverts each column's cumulative weights. A column with no weight gives `atoms`. */
ROUTINE void pick(const double *table, const double *weights, int atoms, int n,
                  const double *uniforms, double *picks)
{
    double left[LINE];
    int j = 0;
    mix(table, weights, atoms, n, left);
    EACH_PADDED(i, n) left[i] *= uniforms[i], picks[i] = 0.0;
    for (; j + 4 <= atoms; j += 4, table += 4 * LINE) {
        double a = weights[j], b = weights[j + 1], c = weights[j + 2], d = weights[j + 3];
        EACH_PADDED(i, n) {
            double first = left[i] - a * table[i], second = first - b * table[LINE + i];
            double third = second - c * table[2 * LINE + i];
            left[i] = third - d * table[3 * LINE + i];
            picks[i] += (passed(first) + passed(second)) + (passed(third) + passed(left[i]));
        }
    }
    for (; j < atoms; j++, table += LINE) {
        double weight = weights[j];
        EACH_PADDED(i, n) {
            left[i] -= weight * table[i];
            picks[i] += passed(left[i]);
        }
    }
}

ROUTINE void mask(double *table, const double *levels, int atoms, int n, const double *slices)
{
    for (int j = 0; j < atoms; j++, table += LINE) {
        double level = levels[j];
        EACH_PADDED(i, n) table[i] = slices[i] < level ? table[i] : 0.0;
    }
}
