// Names the inline namespace that holds the library after the instruction set it is compiled for.
#pragma once

// Batches change size with the instruction set. Without this name, the linker would silently merge the
// templates of translation units that were compiled with different -march flags.
#if defined(__AVX512F__)
#define SEICHE_ABI avx512
#elif defined(__AVX2__)
#define SEICHE_ABI avx2
#elif defined(__AVX__)
#define SEICHE_ABI avx
#elif defined(__SSE4_1__)
#define SEICHE_ABI sse4
#else
#define SEICHE_ABI generic
#endif
