/* Plain loops that the compiler vectorises for whichever TARGET the including file names. */
#include <math.h>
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

#define PADDED(n) (((ptrdiff_t)(n) + LANES - 1) & -(ptrdiff_t)LANES)
#define EACH_PADDED(i, n) PRAGMA(omp simd) for (ptrdiff_t i = 0; i < PADDED(n); i++)

#include "elementary.h"
#include "allocation.h"
#include "densities.h"
#include "tails.h"

const Routines ROUTINES = {
    ROUTINES_NAME,
    exp_all, log_all, uniforms, add_exp, add_scaled, sum, centred_dot,
    column_max, relative_exp, mix, transfer, pick, mask,
    normal, laplace, gamma_density, beta_density, whitened_normal,
    normal_tail, laplace_tail, gamma_tail, beta_tail, interval,
};
