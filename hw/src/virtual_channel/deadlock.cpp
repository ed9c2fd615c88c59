// A channel is stuck if everything that it waits for is stuck. So the search starts from all
// channels that wait, and strikes out each one that waits for a channel that is not among them.
#include <algorithm>
#include <flitloom/hw/virtual_channel/detail/deadlock.hpp>
#include <flitloom/hw/virtual_channel/detail/vc_choice.hpp>
#include <unordered_map>

namespace flitloom::detail {
namespace {

using FlitsAt = std::function<unsigned(RouterId, unsigned input)>;

/// A router's number and the number of one of its input channels.
using Id = std::uint64_t;
using Waits = std::vector<Id>;

Id id_of(RouterId router, unsigned input) { return Id{router} * Allocator::max_wide_size + input; }

/// What the input channels of one router wait for. Any one of those moving on may free them.
class RouterWaits {
 public:
  RouterWaits(const VcDesign& design, const FlitsAt& flits_at, const BufferView& buffers,
              RouterId id)
      : design_(design), flits_at_(flits_at), buffers_(buffers), id_(id) {}

  /// For a channel that holds flits. Empty if it is sure to move.
  [[nodiscard]] Waits of(unsigned input) const {
    Waits waits;
    if (const auto output = buffers_.held_by(id_, input)) {
      return lacks_room(*output / design_.vcs, *output % design_.vcs, one_flit, waits) ? waits
                                                                                       : Waits();
    }
    const BufferView::Head head = buffers_.head(id_, input);
    bool blocked = true;
    const auto look_at = [&](unsigned output, VcRange vcs, bool escape) {
      const unsigned needed = design_.bypass == Bypass::smart
                                  ? design_.depth_flits
                                  : credits_to_allocate(design_, head.choices, head.flits, escape);
      for (unsigned vc = vcs.first; blocked && vc < vcs.first + vcs.count; ++vc) {
        blocked = lacks_room(output, vc, needed, waits) || is_taken(output, vc, waits);
      }
    };
    head.choices.for_each_port([&](unsigned output) { look_at(output, head.choices.vcs, false); });
    if (head.choices.ports != 0) {
      look_at(head.choices.escape_port, head.choices.escape_vcs, true);
    }
    return blocked ? waits : Waits();
  }

 private:
  /// In place of a number of free slots: whatever lets the sender go on.
  static constexpr unsigned one_flit = ~0U;

  /// Only flits in the next buffer count: a credit that is on its way will arrive.
  bool lacks_room(unsigned output, unsigned vc, unsigned needed, Waits& waits) const {
    const Channel next = needed == 0 ? Channel() : design_.topology->channel({id_, output});
    if (next.to != Channel::To::router) {
      return false;
    }
    const unsigned input = next.input * design_.vcs + vc;
    const unsigned flits = flits_at_(next.id, input);
    // An empty buffer is asked for by the usual depth, whatever its own.
    const unsigned depth = link_depth(design_, {id_, output});
    if (needed == one_flit
            ? flits + design_.depth_flits < sure_flits(design_, next.latency_cycles) + depth
            : flits + (needed == design_.depth_flits ? depth : needed) <= depth) {
      const auto& shared = design_.shared_buffer;
      return shared && (lacks_shared_slot(*shared, next, vc, waits) ||
                        fills_its_quota(*shared, output, next.id, input, waits));
    }
    waits.push_back(id_of(next.id, input));
    return true;
  }

  bool lacks_shared_slot(const SharedBuffer& buffer, const Channel& next, unsigned vc,
                         Waits& waits) const {
    const unsigned first = next.input * design_.vcs;
    const auto flits_of = [&](unsigned one) { return flits_at_(next.id, first + one); };
    if (has_slot_for(design_, buffer, vc, flits_of)) {
      return false;
    }
    for (unsigned other = 0; other < design_.vcs; ++other) {
      if (other == vc || flits_of(other) > buffer.private_flits) {
        waits.push_back(id_of(next.id, first + other));
      }
    }
    return true;
  }

  /// The quota rises when a packet lets go of one of the output's channels.
  bool fills_its_quota(const SharedBuffer& buffer, unsigned output, RouterId next, unsigned input,
                       Waits& waits) const {
    Waits holders;
    for (unsigned vc = 0; vc < design_.vcs; ++vc) {
      is_taken(output, vc, holders);
    }
    if (flits_at_(next, input) < quota_flits(buffer, static_cast<unsigned>(holders.size()))) {
      return false;
    }
    waits.push_back(id_of(next, input));
    waits.insert(waits.end(), holders.begin(), holders.end());
    return true;
  }

  bool is_taken(unsigned output, unsigned vc, Waits& waits) const {
    const auto holder = buffers_.holder(id_, output * design_.vcs + vc);
    if (holder) {
      waits.push_back(id_of(id_, *holder));
    }
    return holder.has_value();
  }

  const VcDesign& design_;
  const FlitsAt& flits_at_;
  const BufferView& buffers_;
  RouterId id_;
};

void strike_out_the_living(std::unordered_map<Id, Waits>& stuck) {
  std::unordered_map<Id, Waits> waited_for_by;
  for (const auto& [id, waits] : stuck) {
    for (const Id other : waits) {
      waited_for_by[other].push_back(id);
    }
  }
  std::vector<Id> living;
  for (const auto& [id, waiters] : waited_for_by) {
    if (!stuck.contains(id)) {
      living.push_back(id);
    }
  }
  while (!living.empty()) {
    const Id id = living.back();
    living.pop_back();
    for (const Id waiter : waited_for_by[id]) {
      if (stuck.erase(waiter) > 0) {
        living.push_back(waiter);
      }
    }
  }
}

}  // namespace

std::vector<InputChannel> find_stuck_cycle(const VcDesign& design, const BufferView& buffers,
                                           const Ranks& ranks) {
  std::vector<std::array<Id, 2>> levels;
  if (ranks.size() > 1) {
    buffers.for_each_filled([&](RouterId id, unsigned input) {
      levels.push_back({id_of(id, input), buffers.flits(id, input)});
    });
    levels = ranks.join(std::move(levels));
    std::ranges::sort(levels);
  }
  const FlitsAt flits_at = [&](RouterId id, unsigned input) {
    if (buffers.shows(id)) {
      return buffers.flits(id, input);
    }
    const auto found = std::ranges::lower_bound(levels, std::array<Id, 2>{id_of(id, input), 0});
    return found != levels.end() && found->front() == id_of(id, input)
               ? static_cast<unsigned>(found->back())
               : 0;
  };
  std::vector<std::array<Id, 2>> waits;
  buffers.for_each_filled([&](RouterId id, unsigned input) {
    for (const Id other : RouterWaits(design, flits_at, buffers, id).of(input)) {
      waits.push_back({id_of(id, input), other});
    }
  });
  std::unordered_map<Id, Waits> stuck;
  for (const auto& [id, other] : ranks.join(std::move(waits))) {
    stuck[id].push_back(other);
  }
  strike_out_the_living(stuck);
  if (stuck.empty()) {
    return {};
  }

  std::vector<Id> walk;
  Id at = std::ranges::min_element(stuck, {}, [](const auto& entry) { return entry.first; })->first;
  while (const auto entry = stuck.extract(at)) {
    walk.push_back(at);
    at = entry.mapped().front();
  }
  std::vector<InputChannel> cycle;
  for (auto member = std::ranges::find(walk, at); member != walk.end(); ++member) {
    const auto input = static_cast<unsigned>(*member % Allocator::max_wide_size);
    cycle.push_back(
        {{static_cast<RouterId>(*member / Allocator::max_wide_size), input / design.vcs},
         input % design.vcs});
  }
  return cycle;
}

}  // namespace flitloom::detail
