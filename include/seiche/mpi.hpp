// Runs a simulation on several ranks. This is the only header that needs MPI; link the CMake target seiche::mpi.
#pragma once

#include <seiche/parallel/communicator.hpp>
#include <seiche/parallel/team.hpp>

// The C++ bindings that MPI 3 removed would need a library of their own.
#ifndef OMPI_SKIP_MPICXX
#define OMPI_SKIP_MPICXX
#endif
#ifndef MPICH_SKIP_MPICXX
#define MPICH_SKIP_MPICXX
#endif
#include <mpi.h>
#include <sched.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <thread>
#include <utility>
#include <vector>

namespace seiche::inline SEICHE_ABI {

namespace detail {

/// The library's own communicator, which lasts until MPI is finalised.
struct MpiLine {
  MPI_Comm ranks;
  std::function<void()> leave{};  ///< Empty once the transport has left.
  Transport::Ballot farewell{};
  MPI_Request sending = MPI_REQUEST_NULL;  ///< That.

  /// MPI_Finalize begins by deleting the attributes of MPI_COMM_SELF.
  static std::shared_ptr<MpiLine> open(MPI_Comm own) {
    MPI_Comm_set_errhandler(own, MPI_ERRORS_ARE_FATAL);
    auto line = std::make_shared<MpiLine>(MpiLine{own});
    int key = MPI_KEYVAL_INVALID;
    MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, &close, &key, nullptr);
    MPI_Comm_set_attr(MPI_COMM_SELF, key, new std::shared_ptr{line});
    MPI_Comm_free_keyval(&key);
    return line;
  }

  static int close(MPI_Comm /*self*/, int /*key*/, void* attribute, void* /*extra*/) {
    const std::unique_ptr<std::shared_ptr<MpiLine>> held{static_cast<std::shared_ptr<MpiLine>*>(attribute)};
    MpiLine& line = **held;
    if (line.leave) std::exchange(line.leave, {})();
    MPI_Wait(&line.sending, MPI_STATUS_IGNORE);
    return MPI_Comm_free(&line.ranks);
  }
};

/// MPI's own errors end the job, with its message.
class MpiTransport final : public Transport {
 public:
  /// Takes over `own`.
  explicit MpiTransport(MPI_Comm own)
      : Transport{rank_in(own), size_of(own), machine_of(own)}, line_{MpiLine::open(own)}, own_{own} {
    line_->leave = [this] { leave(); };
  }

  /// It does not wait for the other ranks, which may be in a call of the user's own.
  ~MpiTransport() override {
    if (std::exchange(line_->leave, {})) leave();
  }

  void reduce(std::span<double> values, Combination how) override {
    const std::array<MPI_Op, 3> operations{MPI_SUM, MPI_MIN, MPI_MAX};
    in_pieces(values, [&](double* piece, int count) {
      MPI_Allreduce(MPI_IN_PLACE, piece, count, MPI_DOUBLE, operations.at(static_cast<std::size_t>(how)), own_);
    });
    ++traffic.reductions;
  }

  void transpose(std::span<std::uint64_t> numbers) override {
    MPI_Alltoall(MPI_IN_PLACE, 1, MPI_UINT64_T, numbers.data(), 1, MPI_UINT64_T, own_);
    ++traffic.reductions;
  }

  void trade(std::span<const Message> sent, std::span<const Message> received) override {
    requests_.clear();
    for (const Message& message : received) {
      in_pieces(message.bytes, [&](std::byte* piece, int count) {
        MPI_Irecv(piece, count, MPI_BYTE, message.rank, 0, own_, &requests_.emplace_back());
      });
    }
    for (const Message& message : sent) {
      in_pieces(message.bytes, [&](std::byte* piece, int count) {
        MPI_Isend(piece, count, MPI_BYTE, message.rank, 0, own_, &requests_.emplace_back());
        if (message.rank == rank) return;
        ++traffic.messages;
        traffic.bytes += count;
      });
    }
    MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE);
  }

 private:
  static int rank_in(MPI_Comm ranks) {
    int number = 0;
    MPI_Comm_rank(ranks, &number);
    return number;
  }

  static int size_of(MPI_Comm ranks) {
    int count = 0;
    MPI_Comm_size(ranks, &count);
    return count;
  }

  static Machine machine_of(MPI_Comm ranks) {
    MPI_Comm near = MPI_COMM_NULL;
    MPI_Comm_split_type(ranks, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &near);
    Machine machine{size_of(near), static_cast<int>(std::thread::hardware_concurrency())};
#ifdef CPU_COUNT
    cpu_set_t allowed{};
    sched_getaffinity(0, sizeof allowed, &allowed);
    MPI_Allreduce(MPI_IN_PLACE, &allowed, sizeof allowed, MPI_BYTE, MPI_BOR, near);
    machine.cores = CPU_COUNT(&allowed);
#endif
    MPI_Comm_free(&near);
    return machine;
  }

  /// MPI counts in an `int`.
  template <class Item, class Work>
  static void in_pieces(std::span<Item> items, const Work& work) {
    constexpr std::size_t most = 1U << 30U;
    for (std::size_t first = 0; first < items.size(); first += most)
      work(&items[first], static_cast<int>(std::min(items.size() - first, most)));
  }

  void post(Ballot& ballot, MPI_Request& request) const {
    MPI_Iallreduce(MPI_IN_PLACE, ballot.data(), static_cast<int>(ballot.size()), MPI_DOUBLE, MPI_MIN, own_, &request);
  }

  void count(Ballot& ballot) override {
    if (!line_->leave) fail("MPI has been finalised, and a simulation on several ranks still needs it; finalise later");
    MPI_Request request = MPI_REQUEST_NULL;
    post(ballot, request);
    MPI_Wait(&request, MPI_STATUS_IGNORE);
    ++traffic.reductions;
  }

  void leave() {
    if (const std::optional<Ballot> ballot = farewell()) post(line_->farewell = *ballot, line_->sending);
  }

  std::shared_ptr<MpiLine> line_;
  MPI_Comm own_;
  std::vector<MPI_Request> requests_;
};

inline bool mpi_has_begun() {
  int begun = 0;
  MPI_Initialized(&begun);
  return begun != 0;
}

/// The thread that steps makes all calls, but others work beside it.
inline void require_thread_level() {
  int level = MPI_THREAD_SINGLE;
  int is_main = 0;
  MPI_Query_thread(&level);
  MPI_Is_thread_main(&is_main);
  if (const int threads = Team{}.size(); level < MPI_THREAD_FUNNELED && threads > 1) {
    fail("MPI has the level MPI_THREAD_SINGLE, and ", threads,
         " threads need MPI_THREAD_FUNNELED; ask MPI_Init_thread for that, or set OMP_NUM_THREADS=1");
  }
  if (level < MPI_THREAD_SERIALIZED && is_main == 0)
    fail("only the thread that initialised MPI may call it; use that one, or ask for MPI_THREAD_SERIALIZED");
}

}  // namespace detail

namespace mpi {

/// Initialises MPI and finalises it at its own end, unless your program has initialised it already.
class Environment {
 public:
  Environment() : own_{!detail::mpi_has_begun()} {
    if (int provided = 0; own_) MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  }
  ~Environment() {
    if (own_) MPI_Finalize();
  }
  Environment(const Environment&) = delete;
  Environment& operator=(const Environment&) = delete;

 private:
  bool own_;
};

/// The ranks of `ranks`, for `Scene::communicator`. All of them call it. It works on a duplicate, so the library's
/// messages never meet yours; that lasts until MPI is finalised, so make one and copy it.
inline Communicator communicator(MPI_Comm ranks = MPI_COMM_WORLD) {
  int ended = 0;
  MPI_Finalized(&ended);
  if (!detail::mpi_has_begun() || ended != 0)
    detail::fail("MPI is not running; make a seiche::mpi::Environment first, or call MPI_Init_thread");
  int joins_two = 1;
  if (ranks != MPI_COMM_NULL) MPI_Comm_test_inter(ranks, &joins_two);
  if (joins_two != 0)
    detail::fail("the communicator is MPI_COMM_NULL or an intercommunicator; give one group that this rank belongs to");
  detail::require_thread_level();
  MPI_Comm own = MPI_COMM_NULL;
  MPI_Comm_dup(ranks, &own);
  return Communicator{std::make_shared<detail::MpiTransport>(own)};
}

}  // namespace mpi

}  // namespace seiche::inline SEICHE_ABI
