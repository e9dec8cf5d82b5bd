# Parsing numbers, random numbers and mathematics.

model atoi, atol, atoll, atof(s) { reads s; pure; inputs result from s }
model strtol, strtoul, strtoll, strtoull, strtoimax, strtoumax, strtod, strtof, strtold, strtod_l, strtof_l,
    wcstol, wcstoul, wcstoll, wcstoull, wcstoimax, wcstoumax, wcstod, wcstof, wcstold(s, end, ...) {
    reads s
    when end != 0: points *end into s
    inputs result from s
}
alias strtol := __isoc23_strtol
alias strtoul := __isoc23_strtoul
alias strtoll := __isoc23_strtoll
alias strtoull := __isoc23_strtoull
alias strtoimax := __isoc23_strtoimax
alias strtoumax := __isoc23_strtoumax
alias wcstol := __isoc23_wcstol
alias wcstoul := __isoc23_wcstoul
alias wcstoll := __isoc23_wcstoll
alias wcstoull := __isoc23_wcstoull
alias wcstoimax := __isoc23_wcstoimax
alias wcstoumax := __isoc23_wcstoumax

model abs, labs, llabs, imaxabs(n) { when n >= 0: returns n; when n < 0: returns -n }
model div, ldiv, lldiv, imaxdiv(a, b) { pure }
model ffs, ffsl, ffsll(bits) { pure; ensures result >= 0 and result <= 64 }

model rand, random, lrand48() { inputs result; ensures result >= 0 }
model rand_r(seed) { writes seed (4 bytes); ensures result >= 0 }
model srand, srandom, srand48, drand48, mrand48, arc4random, arc4random_uniform(...) {}
model arc4random_buf(buffer, n) { when n != 0: writes buffer (n bytes) }
model getentropy(buffer, n) { when n != 0: writes buffer (n bytes); ensures result == 0 or result == -1 }
model getrandom(buffer, n, flags) { when n != 0: writes buffer (n bytes); ensures result >= -1 and result <= n }

model sin, sinf, sinl, cos, cosf, cosl, tan, tanf, tanl, asin, asinf, asinl, acos, acosf, acosl, atan,
    atanf, atanl, sinh, sinhf, sinhl, cosh, coshf, coshl, tanh, tanhf, tanhl, asinh, asinhf, asinhl,
    acosh, acoshf, acoshl, atanh, atanhf, atanhl, exp, expf, expl, exp2, exp2f, exp2l, expm1, expm1f,
    expm1l, log, logf, logl, log2, log2f, log2l, log10, log10f, log10l, log1p, log1pf, log1pl, logb,
    logbf, logbl, ilogb, ilogbf, ilogbl, sqrt, sqrtf, sqrtl, cbrt, cbrtf, cbrtl, erf, erff, erfl, erfc,
    erfcf, erfcl, tgamma, tgammaf, tgammal, lgamma, lgammaf, lgammal, fabs, fabsf, fabsl, ceil, ceilf,
    ceill, floor, floorf, floorl, trunc, truncf, truncl, round, roundf, roundl, lround, lroundf, lroundl,
    llround, llroundf, llroundl, rint, rintf, rintl, lrint, lrintf, lrintl, llrint, llrintf, llrintl,
    nearbyint, nearbyintf, nearbyintl, __fpclassify, __fpclassifyf, __fpclassifyl, __isnan, __isnanf,
    __isnanl, __isinf, __isinff, __isinfl, __finite, __finitef, __finitel, __signbit, __signbitf,
    __signbitl(x) { pure }
model pow, powf, powl, atan2, atan2f, atan2l, hypot, hypotf, hypotl, fmod, fmodf, fmodl, remainder,
    remainderf, remainderl, fmin, fminf, fminl, fmax, fmaxf, fmaxl, fdim, fdimf, fdiml, copysign,
    copysignf, copysignl, nextafter, nextafterf, nextafterl, ldexp, ldexpf, ldexpl, scalbn, scalbnf,
    scalbnl(x, y) { pure }
model fma, fmaf, fmal(x, y, z) { pure }
model frexp, frexpf, frexpl, modff(x, out) { writes out (4 bytes) }
model modf(x, out) { writes out (8 bytes) }
model modfl(x, out) { writes out }
model remquo, remquof, remquol(x, y, out) { writes out (4 bytes) }
model sincos, sincosf, sincosl(x, sine, cosine) { writes sine, cosine }
model nan, nanf, nanl(tag) { reads tag; pure }
