// Shares numbered pieces of work among threads; the only header that uses OpenMP.
#pragma once

#include <seiche/core/error.hpp>
#include <seiche/parallel/pace.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdlib>
#include <exception>

#ifdef _OPENMP
#include <omp.h>
#endif

namespace seiche::inline SEICHE_ABI::detail {

class Team {
 public:
  static constexpr int max_size = 1024;

  [[nodiscard]] int size() const { return size_; }

  /// Without OpenMP a team has one thread, whatever is asked for.
  void resize(int threads) {
    require_within("threads", threads, 1, max_size);
#ifdef _OPENMP
    size_ = threads;
    yields_ = false;
#endif
  }

  /// Takes no more than a rank's share of its machine's cores, unless OMP_NUM_THREADS says otherwise.
  void keep_to(int cores) {
    if (yields_) size_ = std::clamp(cores, 1, size_);
  }

  /// Calls `work(item, thread)` for each item below `count`. A thread takes `grain` items at a time.
  /// If calls throw, the exception of the lowest item is passed on, as it would be by one thread.
  template <class Work>
  void for_each(std::size_t count, std::size_t grain, const Work& work) const {
    run(count, grain, &work, [](const void* erased, std::size_t first, std::size_t last, int thread) {
      for (std::size_t item = first; item < last; ++item) (*static_cast<const Work*>(erased))(item, thread);
    });
  }

 private:
  using Call = void (*)(const void*, std::size_t, std::size_t, int);

  /// One thread takes the same shares as several, through the same copy of the code: a compiler may round the first
  /// turn of a loop in another way than the rest.
  [[gnu::noinline]] void run(std::size_t count, std::size_t grain, const void* work, Call call) const {
#ifdef _OPENMP
    if (size_ > 1 && count > grain) {
      thread_local Pace pace;  // All teams of a program meet the same machine.
      const double began = omp_get_wtime();
      if (const int threads = yields_ ? pace.threads(size_, began) : size_; threads > 1) {
        const double worked = share_out(threads, count, grain, work, call);
        if (yields_) pace.book(threads, began, omp_get_wtime(), worked);
        return;
      }
    }
#endif
    for (std::size_t first = 0; first < count; first += grain) call(work, first, std::min(first + grain, count), 0);
  }

#ifdef _OPENMP
  /// Returns the time that all threads together have worked.
  static double share_out(int threads, std::size_t count, std::size_t grain, const void* work, Call call) {
    std::exception_ptr failure;
    std::size_t failed_at = count;
    double worked = 0;
#pragma omp parallel num_threads(threads) reduction(+ : worked)
    {
      const double began = omp_get_wtime();
#pragma omp for schedule(dynamic) nowait
      for (std::size_t first = 0; first < count; first += grain) {
        try {
          call(work, first, std::min(first + grain, count), omp_get_thread_num());
        } catch (...) {
#pragma omp critical(seiche_failure)
          if (first < failed_at) {
            failed_at = first;
            failure = std::current_exception();
          }
        }
      }
      worked += omp_get_wtime() - began;
    }
    if (failure) std::rethrow_exception(failure);
    return worked;
  }

  int size_ = std::min(omp_get_max_threads(), max_size);
#else
  int size_ = 1;
#endif
  /// Unless the user has chosen their number, fewer threads work while the cores are busy.
  bool yields_ = std::getenv("OMP_NUM_THREADS") == nullptr;
};

}  // namespace seiche::inline SEICHE_ABI::detail
