// Stands in for mpi.cpp. A Ranks then has one member, and nothing calls the functions that would
// talk to others.
#include <flitloom/kernel/host.hpp>
#include <flitloom/kernel/ranks.hpp>

#include "transport/rank_wire.hpp"

namespace flitloom {

MpiSession::MpiSession() {
  if (detail::launched_with_others()) {
    throw ModelError("this Flitloom was built without MPI; install libopenmpi-dev and build again");
  }
}

MpiSession::~MpiSession() {}  // NOLINT(modernize-use-equals-default): with MPI it has work to do.
void MpiSession::abort(int /*exit_status*/) const {}

std::vector<std::vector<std::byte>> Ranks::gather_bytes(std::span<const std::byte> own) const {
  return {{own.begin(), own.end()}};
}

namespace detail {

struct RankWire::State {};

RankWire::RankWire(unsigned /*ranks*/) { throw ModelError("this Flitloom was built without MPI"); }
RankWire::~RankWire() = default;
void RankWire::send(unsigned /*rank*/, std::span<const std::byte> /*head*/,
                    std::span<const std::byte> /*body*/) {}
void RankWire::receive(const std::function<void(unsigned, std::span<const std::byte>)>& /*visit*/) {
}

}  // namespace detail

}  // namespace flitloom
