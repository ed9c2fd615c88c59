#include <fmt/core.h>

#include <map>

#include "generate/plan.hpp"
#include "verilator/cache.hpp"

namespace flitloom::detail {
namespace {

constexpr std::string_view traffic_file = "noc_traffic.sv";

/// Counts an instance among those of the same size. The one with the longest table stands for them.
void count_part(std::map<std::string, GeneratedPart>& parts, const std::string& size,
                const SizedModule& module, GeneratedPart part) {
  part.top = module.name;
  for (const Parameter& parameter : module.parameters) {
    part.parameters.push_back(parameter.name + "=" + parameter.literal);
  }
  GeneratedPart& known = parts.try_emplace(module.name + size, part).first->second;
  if (part.parameters.back().size() > known.parameters.back().size()) {
    known.parameters = part.parameters;
  }
  if (known.count++ > 0) {
    std::ranges::copy(part.routers, std::back_inserter(known.routers));
  }
}

void add_parts(const SubnetworkPlan& plan, unsigned index, std::vector<GeneratedPart>& all) {
  using enum GeneratedPart::Kind;
  const VcDesign& design = plan.design;
  std::map<std::string, GeneratedPart> parts;
  const auto part = [&](GeneratedPart::Kind kind) {
    return GeneratedPart{.kind = kind,
                         .top = "",
                         .parameters = {},
                         .subnetwork = index,
                         .flit_bits = plan.data_bits,
                         .wires = plan.wires()};
  };
  const auto count_exactly = [&](const SizedModule& module, GeneratedPart::Kind kind) {
    count_part(parts, module.instance("", {}), module, part(kind));
  };
  for (RouterId id = 0; id < plan.topology.routers(); ++id) {
    GeneratedPart own = part(router);
    own.routers = {id};
    unsigned outputs = 0;
    for (unsigned port = 0; port < plan.topology.ports(id); ++port) {
      if (const unsigned depth = plan.depth({id, port}); depth > 0) {
        ++own.ports;
        own.buffer_bits +=
            std::uint64_t{plan.data_bits} *
            (design.shared_buffer ? design.shared_buffer->flits : depth * design.vcs);
      }
      if (plan.topology.channel({id, port}).to != Channel::To::nothing) {
        ++outputs;
        count_exactly(plan.link(RouterPort{id, port}), link);
      }
    }
    count_part(parts, fmt::format("{:3} {:3} {}", own.ports, outputs, own.buffer_bits),
               plan.router(id), own);
  }
  for (NodeId node = 0; node < plan.topology.nodes(); ++node) {
    count_exactly(plan.link(node), link);
    count_part(parts, "", plan.sender(node), part(interface));
    count_exactly(plan.receiver(node), interface);
  }
  for (const auto& [size, known] : parts) {
    all.push_back(known);
  }
}

}  // namespace

NetworkPlan::NetworkPlan(NetworkRequest own_request)
    : request(std::move(own_request)), name(identifier_of(request.name)) {
  Identifiers identifiers;
  std::vector<std::string> class_names;
  for (const std::string& own : request.classes) {
    class_names.push_back(identifiers.take(own) + "_");
  }
  class_names.resize(request.subnetworks[0].design.classes());
  const bool axi = request.axi_stream;
  for (unsigned index = 0; index < request.subnetworks.size(); ++index) {
    const SubnetworkPlan& own = subnetworks.emplace_back(request, index);
    const auto pin = [&](const std::string& start, const char* plain, const char* of_axi,
                         unsigned bits) {
      return NodePin{start + (axi ? of_axi : plain), bits};
    };
    for (const std::string& class_name : class_names) {
      const std::string stream = prefix(index) + class_name;
      const std::string in = stream + (axi ? "s_axis_" : "in_");
      inputs.push_back({stream.substr(0, stream.size() - 1), pin(in, "valid_i", "tvalid", 1),
                        pin(in, "ready_o", "tready", 1), pin(in, "last_i", "tlast", 1),
                        pin(in, "data_i", "tdata", own.data_bits),
                        pin(in, "dest_i", "tdest", bits_to_number(nodes())),
                        pin(in, "kind_i", "tuser_kind", own.reads_kind ? 3 : 0),
                        pin(in, "flits_i", "tuser_flits", own.reads_length ? own.credit_bits : 0),
                        pin(in, "cycle_i", "tuser_cycle", own.reads_cycle ? 16 : 0)});
    }
    const std::string out = prefix(index) + (axi ? "m_axis_" : "out_");
    outputs.push_back({pin(out, "valid_o", "tvalid", 1), pin(out, "ready_i", "tready", 1),
                       pin(out, "last_o", "tlast", 1), pin(out, "data_o", "tdata", own.data_bits),
                       pin(out, "vc_o", "tid", bits_to_number(own.design.vcs))});
  }
}

std::string NetworkPlan::prefix(unsigned subnetwork) const {
  return request.subnetworks.size() > 1 ? fmt::format("sub{}_", subnetwork) : "";
}

std::string_view traffic_module() {
  const auto files = embedded_files();
  return std::ranges::find(files, traffic_file, &EmbeddedFile::name)->text;
}

GeneratedNetwork GeneratedNetwork::from(const NetworkRequest& request) {
  GeneratedNetwork network{{}, {}, std::make_shared<NetworkPlan>(request)};
  for (const EmbeddedFile& file : embedded_files()) {
    if (file.name.starts_with("noc_") && file.name != traffic_file) {
      network.modules.push_back({std::string(file.name), std::string(file.text)});
    }
  }
  for (unsigned index = 0; const SubnetworkPlan& own : network.plan->subnetworks) {
    add_parts(own, index++, network.parts);
  }
  return network;
}

const NetworkRequest& GeneratedNetwork::request() const { return plan->request; }

const std::string& GeneratedNetwork::name() const { return plan->name; }

unsigned GeneratedNetwork::header_bits(unsigned subnetwork) const {
  return plan->subnetworks[subnetwork].header_bits;
}

bool GeneratedNetwork::reaches(unsigned subnetwork, NodeId source, NodeId destination) const {
  return plan->subnetworks[subnetwork].tables.reached[source * plan->nodes() + destination];
}

bool GeneratedNetwork::selects_by_chance() const {
  return std::ranges::any_of(plan->subnetworks, &SubnetworkPlan::selects_by_chance);
}

std::vector<SourceText> GeneratedNetwork::design_files() const {
  std::vector<SourceText> files = modules;
  files.push_back({name() + "_top.sv", top_module(*plan)});
  std::string list;
  for (const SourceText& file : files) {
    list += file.name + "\n";
  }
  files.push_back({name() + ".f", list});
  return files;
}

}  // namespace flitloom::detail
