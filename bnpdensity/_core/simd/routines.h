/* Plain loops that the compiler vectorises for whichever TARGET the including file names. */
#include <math.h>
#include <stdint.h>
#include <string.h>

#include "simd.h"

#ifndef TARGET
#define TARGET
#endif
#define ROUTINE static TARGET
#ifdef __GNUC__
#define SCALAR static inline __attribute__((always_inline)) TARGET
#define PRAGMA(text) _Pragma(#text)
#else
#define SCALAR static inline
#define PRAGMA(text)
#endif

#define EACH_LANE(i, start) PRAGMA(omp simd) for (int i = (start); i < (start) + LANES; i++)
#define EACH_PADDED(i, n) for (int at_ = 0; at_ < (n); at_ += LANES) EACH_LANE(i, at_)

#include "elementary.h"
#include "allocation.h"
#include "densities.h"
#include "tails.h"

const Routines ROUTINES = {
    ROUTINES_NAME,
    exp_all, log_all, log_add, sum, centred_dot,
    column_max, relative_exp, mix, pick, mask,
    normal, laplace, gamma_density, beta_density, whitened_normal,
    normal_tail, laplace_tail, gamma_tail, beta_tail, interval,
};
