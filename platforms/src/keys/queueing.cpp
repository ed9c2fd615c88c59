// The keys of queueing networks, the torus of servers and PHOLD.
#include <flitloom/hw/queueing/phold.hpp>

#include "keys/keys.hpp"

namespace flitloom::detail {

Schema queueing_keys() {
  return {
      choice_key("station.*.kind", {"source", "server", "fork", "merge", "sink"},
                 "A station of a queueing network; * is its name.")
          .without_default(),
      names_key("station.*.to", "Where its jobs go next."),
      numbers_key("station.*.probabilities", 0, 1, "Of a fork's targets; equal if not given."),
      number_key("station.*.mean", 1, 0, 1'000'000, "A source's mean gap, or a service's length."),
      flag_key("station.*.exponential", true, "If not, that time never varies."),
      integer_key("station.*.jobs", 0, 0, 100'000, "The jobs at a server at first."),
      integer_key("queueing.link_ticks", 1, 0, 1'000'000, "The time between two stations."),
  };
}

Schema server_torus_keys() {
  return {
      integer_key("servers.side", 12, 2, 1024, "A torus of servers: its side."),
      integer_key("servers.jobs", 1, 1, 10'000, "The load C: jobs at each server at first."),
      number_key("servers.mean_cycles", 9.5, 0, 1'000'000,
                 "The mean M of the exponential time that a service takes beyond L."),
      integer_key("servers.least_cycles", 1, 1, 1'000'000, "The least service time L."),
      integer_key("servers.work", 0, 0, 100'000'000, "The synthetic work W for each service."),
  };
}

Schema phold_keys() {
  const PholdDesign design;
  return {
      integer_key("phold.processes", design.processes, 1, 1 << 22, "PHOLD: its processes."),
      integer_key("phold.events", design.events, 1, 100'000, "The events of each at first."),
      number_key("phold.remote", design.remote, 0, 1,
                 "The chance that an event's receiver is drawn from all processes."),
      number_key("phold.lookahead", 1, 0, 1'000'000, "The fixed part of a delay."),
      number_key("phold.mean", 1, 0, 1'000'000, "The mean of its exponential part."),
  };
}

}  // namespace flitloom::detail
