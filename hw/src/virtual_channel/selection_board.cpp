#include <flitloom/hw/virtual_channel/detail/selection_board.hpp>
#include <flitloom/hw/virtual_channel/detail/timing.hpp>

namespace flitloom {
namespace {

class IdleOutputs final : public OutputLoads {
 public:
  [[nodiscard]] unsigned backlog(unsigned /*port*/) const override { return 0; }
};

}  // namespace

// The last of the packet's channels is no escape.
std::uint64_t SelectingRouter::onward_outputs(const Packet& packet, unsigned output) const {
  if (!leads_to_router(output)) {
    return 0;
  }
  const VcDesign& design = *own_.design;
  const VcRange vcs = design.vcs_for(packet);
  RandomStream random(packet.sequence, {});
  const IdleOutputs loads;
  Packet there = packet;
  ++there.hops;
  return design.routing
      ->route({outputs_[output].far_router, outputs_[output].far_input, vcs.first + vcs.count - 1U,
               vcs, random, loads, all_.now},
              there)
      .ports;
}

namespace detail {

SelectionBoard::SelectionBoard(Setup& setup, std::span<const Router> routers, unsigned ports,
                               std::size_t credits_step, const SourceOf& source_of,
                               const FreeVcsOf& free_vcs_of)
    : far_rows_(setup.array<std::uint32_t>(routers.size() * ports).data()),
      routers_(routers.size()) {
  const VcDesign& first = *routers[0].design;
  parts_.routers = setup.array<SelectingPlace>(routers_).data();
  parts_.outputs = setup.array<SelectingOutput>(routers_ * ports).data();
  parts_.credits = setup.array<std::uint16_t>(credits_step * ports).data();
  parts_.ports = parts_.row_size = ports;
  parts_.credits_step = credits_step;
  parts_.slots = first.vcs * first.depth_flits;
  const auto silent_row = static_cast<std::uint32_t>(routers_);
  std::uint32_t rows = silent_row + 1;
  std::vector<Cycle> delays(routers_ * ports);
  for (std::uint32_t index = 0; index < routers_; ++index) {
    const auto [design, id] = routers[index];
    const Topology& topology = *design->topology;
    SelectingPlace& place = parts_.routers[index];
    place = {design, design->selector.get(), id, topology.ports(id), 0, index + 1};
    signals_ = signals_ || has_signals(*design);
    if (place.selector != nullptr) {
      parts_.state_words = std::max<std::size_t>(parts_.state_words, place.selector->state_words());
    }
    for (unsigned port = 0; port < place.ports; ++port) {
      const Channel link = topology.channel({id, port});
      const unsigned elastic =
          link.to != Channel::To::nothing ? link_elastic_flits(*design, link.latency_cycles) : 0;
      SelectingOutput& output = parts_.outputs[index * ports + port];
      output = {free_vcs_of(index, port), silent_row,
                static_cast<std::uint16_t>(first.vcs * (link_depth(*design, {id, port}) + elastic)),
                static_cast<std::uint16_t>(link.input), link.id};
      if (link.to == Channel::To::router) {
        place.linked |= bit(port);
        parts_.row_size = std::max<std::size_t>(parts_.row_size, topology.ports(link.id));
      }
      if (link.to == Channel::To::router && has_signals(*design)) {
        const Source source = source_of(index, link);
        output.row = source.router ? *source.router : rows++;
        delays[index * ports + port] =
            signal_cycles(*design, link.latency_cycles) - source.spent_cycles;
      }
    }
  }
  for (SelectingPlace* place = parts_.routers + routers_ - 1; place != parts_.routers;) {
    --place;
    place->end_of_run =
        place->selector == place[1].selector ? place[1].end_of_run : place->end_of_run;
  }
  parts_.states = setup.array<std::uint32_t>(routers_ * parts_.state_words).data();
  last_states_ = setup.array<std::uint32_t>(routers_ * parts_.state_words).data();
  parts_.row_size = round_up(parts_.row_size, SignalPiece::size);
  slot_size_ = rows * parts_.row_size;
  slot_step_ = std::bit_ceil(slot_size_);
  longest_delay_cycles_ = std::ranges::max(delays);
  const std::size_t ring_size =
      std::bit_ceil(std::max<Cycle>(longest_delay_cycles_ + 1, 2)) * slot_step_;
  parts_.rows = setup.array<std::uint16_t>(ring_size).data();
  parts_.ring_mask = ring_size - 1;
  for (std::size_t at = 0; at < delays.size(); ++at) {
    far_rows_[at] = static_cast<std::uint32_t>(parts_.outputs[at].row * parts_.row_size);
    parts_.outputs[at].row =
        static_cast<std::uint32_t>((far_rows_[at] - delays[at] * slot_step_) & parts_.ring_mask);
  }
}

// A board sleeps only once all slots that it reads are alike, so it need not catch up.
void SelectionBoard::begin_cycle(Cycle now) {
  const bool is_new = !std::exchange(has_begun_, true) || parts_.now != now;
  parts_.now = now;
  if (signals_ && is_new) {
    parts_.slot = (parts_.slot + slot_step_) & parts_.ring_mask;
    std::copy_n(last_slot(), slot_size_, parts_.rows + parts_.slot);
  }
}

void SelectionBoard::hear(std::uint32_t router, unsigned output, const SignalPiece& piece) const {
  std::ranges::copy(piece.values, parts_.rows + parts_.slot +
                                      far_rows_[router * parts_.ports + output] +
                                      piece.index * SignalPiece::size);
}

void SelectionBoard::signal() {
  if (!signals_) {
    return;
  }
  const std::size_t words = routers_ * parts_.state_words;
  std::copy_n(parts_.states, words, last_states_);
  for (std::size_t first = 0; first < routers_; first = parts_.routers[first].end_of_run) {
    if (const SelectingPlace& own = parts_.routers[first]; own.selector != nullptr) {
      own.selector->signal_run(parts_, first, own.end_of_run);
    }
  }
  // What was heard without a delay has had its effect.
  const std::size_t watched = longest_delay_cycles_ > 0 ? slot_size_ : routers_ * parts_.row_size;
  if (!std::equal(last_slot(), last_slot() + watched, parts_.rows + parts_.slot) ||
      !std::equal(last_states_, last_states_ + words, parts_.states)) {
    quiet_from_ = parts_.now + std::max<Cycle>(longest_delay_cycles_, 1);
  }
}

}  // namespace detail
}  // namespace flitloom
