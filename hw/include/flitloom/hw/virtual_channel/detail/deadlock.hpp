// The search for a deadlock among virtual channels, whether modules or tiles hold them.
#pragma once

#include <flitloom/hw/virtual_channel/network.hpp>
#include <functional>
#include <optional>
#include <vector>

namespace flitloom::detail {

/// What the search and the diagnosis read of this rank's routers. Channels are numbered port by
/// port.
class BufferView {
 public:
  /// The first packet of an input channel that has no output channel yet.
  struct Head {
    Choices choices;  ///< Without ports until it is routed.
    unsigned flits;
  };

  [[nodiscard]] virtual bool shows(RouterId router) const = 0;

  /// Calls `visit(router, input)` for each input channel that holds flits, in any order.
  virtual void for_each_filled(const std::function<void(RouterId, unsigned)>& visit) const = 0;

  [[nodiscard]] virtual unsigned flits(RouterId router, unsigned input) const = 0;

  /// The output channel that an input channel holds, and the other way round.
  [[nodiscard]] virtual std::optional<unsigned> held_by(RouterId router, unsigned input) const = 0;
  [[nodiscard]] virtual std::optional<unsigned> holder(RouterId router, unsigned output) const = 0;

  [[nodiscard]] virtual Head head(RouterId router, unsigned input) const = 0;

  [[nodiscard]] virtual unsigned credits(RouterId router, unsigned output) const = 0;

  /// For each of its ports, modulo 2^32.
  virtual void count_sent_flits(RouterId router, std::span<std::uint32_t> flits) const = 0;

 protected:
  ~BufferView() = default;
};

/// See VcNetwork::find_deadlock. All ranks call it together.
std::vector<InputChannel> find_stuck_cycle(const VcDesign& design, const BufferView& buffers,
                                           const Ranks& ranks);

}  // namespace flitloom::detail
