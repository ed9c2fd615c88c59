// The parts of a network's configuration that are built in.
#pragma once

#include <flitloom/platforms/network/catalogue.hpp>
#include <flitloom/testbench/traffic/workload.hpp>

namespace flitloom::detail {

void add_topologies(Catalogue& catalogue);
void add_routers(Catalogue& catalogue);
void add_routings(Catalogue& catalogue);
void add_selections(Catalogue& catalogue);
void add_patterns(Catalogue& catalogue);

/// The built-in entries and keys that a program may replace with its own.
Names newer_names();

/// Whether it is the built-in algorithm of that name.
bool is_all_shortest_paths(const Catalogue::RoutingFactory& factory);

bool keeps_parallel_links(const Settings& settings);

/// Only their names and priorities. Empty unless there are several.
std::vector<Workload> read_class_names(const Settings& settings);

/// Sets the packet rate of a workload that has its lengths.
void read_load(const Settings& settings, const Topology& topology, Workload& workload);

/// The keys of the injection process and of the load, for a workload that has its lengths.
void read_process(const Settings& settings, const Topology& topology, Workload& workload);

/// For each PacketKind of a request or a reply.
std::array<std::uint8_t, 4> read_message_subnetworks(const Settings& settings,
                                                     unsigned subnetworks);

/// Calls `read` for each class of traffic, with that class's keys in place of those of [traffic].
Workload read_classes(Settings& settings, const std::function<Workload()>& read);

Workload read_workload(Settings& settings, const Catalogue& catalogue, const Topology& topology);

/// Null if no built-in algorithm has the name. With `virtual_channels`, the algorithm may count on
/// those to avoid deadlock.
std::shared_ptr<const Routing> make_built_in_routing(
    std::string_view name, const std::shared_ptr<const Topology>& topology,
    const Settings& settings, bool virtual_channels);

}  // namespace flitloom::detail
