// The keys of short pipelines, turns, back-pressure and bubbles. docs/flow-control.md explains
// them.
#pragma once

#include <flitloom/config/settings.hpp>
#include <flitloom/hw/virtual_channel/design.hpp>

namespace flitloom::detail {

/// For a design that has its stages and its buffers.
void read_flow_control(const Settings& settings, VcDesign& design);

/// Once it has its topology and routing. It may be called for one subnetwork after the other.
void fit_flow_control(const Settings& settings, VcDesign& design);

/// Throws InputError if on/off signals would come too late over such a link.
void check_on_off(const Settings& settings, const VcDesign& design, std::uint32_t link_cycles);

/// The least depth at which the flow control carries packets of that length, and the reverse.
unsigned least_depth(const VcDesign& design, unsigned packet_flits);
unsigned longest_packet(const VcDesign& design);

/// Refuses the design's depth, and names the least value that works.
[[noreturn]] void refuse_depth(const Settings& settings, const VcDesign& design, unsigned least,
                               const std::string& why);

/// A key that gives some links a depth of their own. Empty if there is none.
std::string link_depth_key(const Settings& settings);

}  // namespace flitloom::detail
