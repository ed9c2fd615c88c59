// The input ports, buffers and output ports of a virtual-channel router, as modules in SystemC's
// hierarchy. The router's reaction stands for theirs, so they are only there to be looked at.
// docs/virtual-channel-router.md shows how.
#pragma once

#include <cstdint>
#include <flitloom/hw/output_vc.hpp>
#include <flitloom/kernel/simulation.hpp>
#include <optional>
#include <systemc>

namespace flitloom {

namespace detail {
class AnyVcRouter;
}  // namespace detail

/// The buffer of one virtual channel, `input_port_P.buffer_V`.
class VcBuffer final : public sc_core::sc_module {
 public:
  VcBuffer(const sc_core::sc_module_name& name, const detail::AnyVcRouter& router, unsigned channel)
      : sc_module(name), router_(router), channel_(channel) {}

  /// The flits that it holds. The reference lasts as long as the simulation, so sc_trace takes it.
  [[nodiscard]] const std::uint16_t& flits(const Simulation& simulation) const;

  /// The output channel that its first packet holds, if that has one.
  [[nodiscard]] std::optional<OutputVc> output(const Simulation& simulation) const;

 private:
  const detail::AnyVcRouter& router_;
  unsigned channel_;
};

/// `input_port_P`, with a buffer for each virtual channel.
class VcInputPort final : public sc_core::sc_module {
 public:
  VcInputPort(const sc_core::sc_module_name& name, const detail::AnyVcRouter& router, unsigned port,
              unsigned vcs);

  /// Throws std::out_of_range for a channel that does not exist.
  [[nodiscard]] const VcBuffer& buffer(unsigned vc) const { return *buffers_.at(vc); }

 private:
  std::vector<const VcBuffer*> buffers_;
};

/// `output_port_P`. Its references last as long as the simulation, so sc_trace takes them.
class VcOutputPort final : public sc_core::sc_module {
 public:
  VcOutputPort(const sc_core::sc_module_name& name, const detail::AnyVcRouter& router,
               unsigned port, unsigned vcs)
      : sc_module(name), router_(router), port_(port), vcs_(vcs) {}

  /// The free slots that it knows of in the next buffer. Throws std::out_of_range for a channel
  /// that does not exist.
  [[nodiscard]] const std::uint16_t& credits(const Simulation& simulation, unsigned vc) const;

  /// A bit for each virtual channel that no packet holds.
  [[nodiscard]] const std::uint64_t& free_vcs(const Simulation& simulation) const;

 private:
  const detail::AnyVcRouter& router_;
  unsigned port_;
  unsigned vcs_;
};

}  // namespace flitloom
