/* The routines in standard C, for any compiler and processor, and the choice among the sets. */
#define ROUTINES bnp_portable
#define ROUTINES_NAME "portable"
#include "routines.h"

const Routines *bnp_supported_routines(int rank)
{
#ifdef BNP_X86
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") && rank-- == 0)
        return &bnp_avx512;
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && rank-- == 0)
        return &bnp_avx2;
#endif
    return rank == 0 ? &bnp_portable : NULL;
}
