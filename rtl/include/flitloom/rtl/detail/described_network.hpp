// A user's module, verilated, and the plan of where its copies stand and how they are wired.
#pragma once

#include <flitloom/hw/topology/topology.hpp>
#include <flitloom/rtl/detail/described_calls.hpp>
#include <flitloom/rtl/detail/flit_layout.hpp>
#include <functional>
#include <memory>
#include <set>

namespace flitloom::detail {

struct PinMap;
struct SynthesisJob;

/// One direction of a link. Flits go from `from` to `to`, and credits the other way.
struct RtlLink {
  enum class Kind : std::uint8_t { between_routers, from_node, to_node, to_nothing };

  struct End {
    RouterPort place{};
    std::uint32_t copy = 0;
    std::uint32_t port = 0;  ///< Among those that the description names.
  };

  Kind kind;
  NodeId node = 0;  ///< At its one end, if there is one.
  End from{};
  End to{};
};

class DescribedNetwork {
 public:
  static constexpr std::size_t max_copies = 65'536;
  static constexpr std::size_t max_variants = 256;

  struct Copy {
    std::string name;
    std::size_t variant;  ///< Copies with the same parameters share one.
    std::vector<Word> straps;
  };

  /// Has Verilator read the sources, and checks the description against them. Throws
  /// DescriptionError.
  DescribedNetwork(RtlDescription own_description, std::shared_ptr<const Topology> own_topology);

  /// Verilates and loads what is not yet loaded. Throws ModelError.
  void build(const std::function<void()>& announce);

  /// By variant. Throws ModelError.
  [[nodiscard]] std::vector<SynthesisJob> synthesis_jobs() const;

  [[nodiscard]] Facts facts_of_router(RouterId router) const;
  /// Those of the flit itself are left 0.
  [[nodiscard]] Facts facts_of_packet(NodeId source, NodeId destination, unsigned flits) const;

  /// Such as "router_1_2, port x_up".
  [[nodiscard]] std::string name_of(const RtlLink::End& end) const;
  /// The output that drives a word of a port.
  [[nodiscard]] std::string output_at(std::uint32_t port, unsigned word) const;

  RtlDescription description;
  std::shared_ptr<const Topology> topology;
  Probes probes = Probes::none;  ///< Of what build() makes.
  FlitLayout layout;
  std::vector<Copy> copies;
  std::vector<RtlLink> links;  ///< Those from the nodes come first, in the nodes' order.
  std::vector<const DescribedCalls*> libraries;  ///< By variant.
  std::vector<std::filesystem::path> library_paths;
  std::set<std::filesystem::path> inputs;  ///< The files and folders that Verilator read.

 private:
  struct Variant {
    std::string module;
    std::shared_ptr<const PinMap> map;
  };

  void add_links(const Texts& port_names);
  void add_copy(const std::string& name, const Facts& place);

  Texts port_texts_;
  std::vector<Variant> variants_;
};

}  // namespace flitloom::detail
