// How the library is compiled: its inline namespace is named after the instruction set and the threading.
#pragma once

// Step limits and reductions start from infinity, and a breakdown is found by its NaN.
#if defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__
#error \
    "seiche needs infinity and NaN, which -ffast-math, -Ofast and -ffinite-math-only rule out; add -fno-finite-math-only after that flag"
#endif

// Batches change size with the instruction set, and loops change with OpenMP. Without this name, the linker would
// silently merge the templates of translation units that were compiled with different flags.
#ifdef _OPENMP
#define SEICHE_ABI_FOR(instructions) instructions##_openmp
#else
#define SEICHE_ABI_FOR(instructions) instructions
#endif

#if defined(__AVX512F__)
#define SEICHE_ABI SEICHE_ABI_FOR(avx512)
#elif defined(__AVX2__)
#define SEICHE_ABI SEICHE_ABI_FOR(avx2)
#elif defined(__AVX__)
#define SEICHE_ABI SEICHE_ABI_FOR(avx)
#elif defined(__SSE4_1__)
#define SEICHE_ABI SEICHE_ABI_FOR(sse4)
#else
#define SEICHE_ABI SEICHE_ABI_FOR(generic)
#endif

// In place of `inline`, for a function that instantiates much of Eigen or the standard library. A compiler does that
// for an inline function even if nothing calls it, and for a template only when something does.
#define SEICHE_LAZY template <class = void>

// The tag goes into the symbol of a function that only returns one of the library's types, and of a variable.
namespace seiche {
inline namespace [[gnu::abi_tag]] SEICHE_ABI {}
}  // namespace seiche
