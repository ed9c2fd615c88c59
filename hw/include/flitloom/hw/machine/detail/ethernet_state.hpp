// What changes in an EthernetStation.
#pragma once

#include <flitloom/hw/machine/adapter.hpp>
#include <flitloom/hw/machine/detail/ethernet_stack.hpp>
#include <flitloom/kernel/exchange.hpp>

namespace flitloom {

class EthernetSegment;

namespace detail {

/// The front or the end of a station's signal, as it passes another.
struct SignalEdge {
  bool begins;
  bool whole = false;
  Frame802 frame{};
};

class EthernetStationState {
 public:
  static constexpr bool long_reaction = true;

  /// The design and the segment must outlive the simulation.
  EthernetStationState(const ProcessorSide& side, const Station<SignalEdge>& cable,
                       const EthernetDesign& design, const EthernetSegment& segment,
                       const RandomStream& random)
      : side_(side),
        cable_(cable),
        design_(&design),
        segment_(&segment),
        stack_(design.tcp),
        random_(random) {}

  Tick react(Reaction& reaction);

 private:
  [[nodiscard]] Tick start_time(Tick now) const;
  void sense(Reaction& reaction, const SignalEdge& edge);
  void finish(Reaction& reaction);
  void broadcast(Reaction& reaction, const SignalEdge& edge) const;

  ProcessorSide side_;
  Station<SignalEdge> cable_;  // Its address is the station's number.
  const EthernetDesign* design_;
  const EthernetSegment* segment_;
  EthernetStack stack_;
  RandomStream random_;
  std::optional<Frame802> frame_;
  unsigned carriers_ = 0;  // The other stations' signals that are passing.
  unsigned collisions_ = 0;
  bool collided_ = false;
  Tick carrier_since_ = 0;
  Tick clear_at_ = 0;
  Tick backoff_until_ = 0;
  Tick began_at_ = 0;
  Tick ends_at_ = never;
};

}  // namespace detail
}  // namespace flitloom
