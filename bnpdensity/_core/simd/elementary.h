/* exp and log without branches or calls, to about 1e-14, and sums. */

#define LN2_HIGH 6.93147180369123816490e-01
#define LN2_LOW 1.90821492927058770002e-10

SCALAR uint64_t bits_of(double x) { uint64_t b; memcpy(&b, &x, 8); return b; }
SCALAR double from_bits(uint64_t b) { double x; memcpy(&x, &b, 8); return x; }
SCALAR double larger(double a, double b) { return a > b ? a : b; }
SCALAR double smaller(double a, double b) { return a < b ? a : b; }

/* 0 below `floor` and for NaN; saturates at e^700. */
SCALAR double exp_above(double x, double floor)
{
    const double round_shift = 6755399441055744.0; /* 1.5 * 2^52 leaves k in the low bits */
    double clipped = smaller(larger(x, floor), 700.0);
    double shifted = clipped * 1.4426950408889634 + round_shift, k = shifted - round_shift;
    double r = (clipped - k * LN2_HIGH) - k * LN2_LOW, r2 = r * r;
    double odd = 1.0 / 39916800, even = 1.0 / 3628800;
    odd = odd * r2 + 1.0 / 362880, even = even * r2 + 1.0 / 40320;
    odd = odd * r2 + 1.0 / 5040, even = even * r2 + 1.0 / 720;
    odd = odd * r2 + 1.0 / 120, even = even * r2 + 1.0 / 24;
    odd = odd * r2 + 1.0 / 6, even = even * r2 + 0.5;
    odd = odd * r2 + 1.0, even = even * r2 + 1.0;
    double value = from_bits(bits_of(odd * r + even) + (bits_of(shifted) << 52));
    return x > floor ? value : 0.0;
}

SCALAR double exp_of(double x) { return exp_above(x, -700.0); }

/* x = 2^k m with m near 1, and log m = 2 atanh((m - 1) / (m + 1)). -inf for x <= 0. */
SCALAR double log_of(double x)
{
    const uint64_t one = 0x3ff0000000000000, root_half = 0x3fe6a09e667f3bcd;
    uint64_t biased = (bits_of(x) + (one - root_half)) >> 52;
    double k = from_bits(biased | 0x4330000000000000) - (4503599627370496.0 + 1023.0);
    double m = from_bits(bits_of(x) + one - (biased << 52));
    double s = (m - 1.0) / (m + 1.0), s2 = s * s, s4 = s2 * s2;
    double odd = 2.0 / 19, even = 2.0 / 17;
    odd = odd * s4 + 2.0 / 15, even = even * s4 + 2.0 / 13;
    odd = odd * s4 + 2.0 / 11, even = even * s4 + 2.0 / 9;
    odd = odd * s4 + 2.0 / 7, even = even * s4 + 2.0 / 5;
    odd = odd * s4 + 2.0 / 3, even = even * s4 + 2.0;
    double value = k * LN2_HIGH + (s * (odd * s2 + even) + k * LN2_LOW);
    value = x < INFINITY ? value : x;
    return x > 0.0 ? value : -INFINITY;
}

ROUTINE void exp_all(double *v, int n) { EACH_PADDED(i, n) v[i] = exp_of(v[i]); }

ROUTINE void log_all(double *v, int n) { EACH_PADDED(i, n) v[i] = log_of(v[i]); }

ROUTINE void log_add(double *total, const double *v, int n)
{
    EACH_PADDED(i, n) {
        double high = larger(total[i], v[i]), low = smaller(total[i], v[i]);
        double added = high + log_of(1.0 + exp_of(low - high));
        total[i] = i < n ? added : total[i];
    }
}

ROUTINE double sum(const double *v, ptrdiff_t n)
{
    double total = 0.0;
    PRAGMA(omp simd reduction(+ : total))
    for (ptrdiff_t i = 0; i < n; i++) total += v[i];
    return total;
}

ROUTINE double centred_dot(const double *x, double x0, const double *y, double y0, ptrdiff_t n)
{
    double total = 0.0;
    PRAGMA(omp simd reduction(+ : total))
    for (ptrdiff_t i = 0; i < n; i++) total += (x[i] - x0) * (y[i] - y0);
    return total;
}
