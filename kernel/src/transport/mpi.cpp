// All that touches MPI. Its default handler ends every rank on an error, so none is checked here.
#include <mpi.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <deque>
#include <flitloom/kernel/host.hpp>
#include <flitloom/kernel/ranks.hpp>
#include <limits>

#include "transport/rank_wire.hpp"

namespace flitloom {
namespace {

pid_t starting_process = 0;
std::atomic<unsigned> living_sessions = 0;

// MPI cannot start again once it has ended, so it ends only with the process that started it. An
// exit in the middle of a session must not wait for the other ranks, so it leaves them to the
// launcher.
void end_mpi() {
  int ended = 0;
  MPI_Finalized(&ended);
  if (ended == 0 && living_sessions == 0 && getpid() == starting_process) {
    MPI_Finalize();
  }
}

}  // namespace

MpiSession::MpiSession() {
  int running = 0;
  int ended = 0;
  MPI_Initialized(&running);
  MPI_Finalized(&ended);
  if (running == 0 && !detail::launched_with_others()) {
    ++living_sessions;
    return;
  }
  if (ended != 0) {
    throw ModelError("this program has finalised MPI, which cannot start again");
  }
  int threading = 0;
  if (running == 0) {
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &threading);
    starting_process = getpid();
    static_cast<void>(std::atexit(end_mpi));
  } else {
    MPI_Query_thread(&threading);
  }
  if (threading < MPI_THREAD_SERIALIZED) {
    throw ModelError("MPI must be initialised with at least MPI_THREAD_SERIALIZED");
  }
  int rank = 0;
  int size = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &size);
  if (const char* sign = detail::sign_of_other_ranks(); sign != nullptr && size == 1) {
    throw ModelError(
        std::string(sign) +
        " says that this process is one of several, but MPI finds no others; start it with mpirun "
        "or srun --mpi=pmix, or set FLITLOOM_ALONE=1 for separate runs");
  }
  ranks_.rank_ = static_cast<unsigned>(rank);
  ranks_.size_ = static_cast<unsigned>(size);
  ++living_sessions;
}

MpiSession::~MpiSession() { --living_sessions; }

void MpiSession::abort(int exit_status) const {
  if (ranks_.size() > 1) {
    MPI_Abort(MPI_COMM_WORLD, exit_status);
  }
}

std::vector<std::vector<std::byte>> Ranks::gather_bytes(std::span<const std::byte> own) const {
  const std::uint64_t own_size = own.size();
  std::vector<std::uint64_t> sizes(size_);
  MPI_Allgather(&own_size, 1, MPI_UINT64_T, sizes.data(), 1, MPI_UINT64_T, MPI_COMM_WORLD);
  std::vector<int> counts;
  std::vector<int> starts;
  std::uint64_t total = 0;
  for (const std::uint64_t size : sizes) {
    starts.push_back(static_cast<int>(total));
    counts.push_back(static_cast<int>(size));
    total += size;
  }
  if (total > std::numeric_limits<int>::max()) {
    throw ModelError("the ranks cannot gather more than 2 GiB at once");
  }
  std::vector<std::byte> all(total);
  MPI_Allgatherv(own.data(), counts[rank_], MPI_BYTE, all.data(), counts.data(), starts.data(),
                 MPI_BYTE, MPI_COMM_WORLD);
  std::vector<std::vector<std::byte>> parts;
  for (unsigned rank = 0; rank < size_; ++rank) {
    parts.emplace_back(all.begin() + starts[rank], all.begin() + starts[rank] + counts[rank]);
  }
  return parts;
}

namespace detail {

// A message travels in pieces below Open MPI's eager limit, so that it arrives while its sender is
// busy simulating.
struct RankWire::State {
  static constexpr std::size_t piece_bytes = 3968;
  static constexpr int more = 0;
  static constexpr int last = 1;

  struct Piece {
    MPI_Request request;
    std::vector<std::byte> bytes;
  };

  MPI_Comm world = MPI_COMM_NULL;
  std::deque<Piece> under_way;
  std::vector<std::vector<std::byte>> partial;  // By sender.

  void retire_pieces() {
    for (int done = 0; !under_way.empty(); under_way.pop_front()) {
      if (MPI_Test(&under_way.front().request, &done, MPI_STATUS_IGNORE); done == 0) {
        return;
      }
    }
  }
};

RankWire::RankWire(unsigned ranks) : state_(std::make_unique<State>()) {
  MPI_Comm_dup(MPI_COMM_WORLD, &state_->world);
  state_->partial.resize(ranks);
}

// After an error on this rank alone, its pieces may never be taken and the others never get here.
RankWire::~RankWire() {
  if (std::uncaught_exceptions() > 0) {
    static_cast<void>(state_.release());
    return;
  }
  for (State::Piece& piece : state_->under_way) {
    MPI_Wait(&piece.request, MPI_STATUS_IGNORE);
  }
  MPI_Comm_free(&state_->world);
}

void RankWire::send(unsigned rank, std::span<const std::byte> head,
                    std::span<const std::byte> body) {
  do {
    State::Piece& piece = state_->under_way.emplace_back();
    const auto taken = body.first(std::min(body.size(), State::piece_bytes - head.size()));
    piece.bytes.resize(head.size() + taken.size());
    std::ranges::copy(taken, std::ranges::copy(head, piece.bytes.begin()).out);
    head = {};
    body = body.subspan(taken.size());
    MPI_Isend(piece.bytes.data(), static_cast<int>(piece.bytes.size()), MPI_BYTE,
              static_cast<int>(rank), body.empty() ? State::last : State::more, state_->world,
              &piece.request);
  } while (!body.empty());
  state_->retire_pieces();
}

void RankWire::receive(const std::function<void(unsigned, std::span<const std::byte>)>& visit) {
  while (true) {
    int found = 0;
    MPI_Status status;
    MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, state_->world, &found, &status);
    if (found == 0) {
      return;
    }
    int count = 0;
    MPI_Get_count(&status, MPI_BYTE, &count);
    const auto rank = static_cast<unsigned>(status.MPI_SOURCE);
    std::vector<std::byte>& message = state_->partial[rank];
    message.resize(message.size() + static_cast<std::size_t>(count));
    MPI_Recv(&*(message.end() - count), count, MPI_BYTE, status.MPI_SOURCE, status.MPI_TAG,
             state_->world, MPI_STATUS_IGNORE);
    if (status.MPI_TAG == State::last) {
      visit(rank, message);
      message.clear();
    }
  }
}

}  // namespace detail

}  // namespace flitloom
