// The keys of queueing networks, the torus of servers and PHOLD.
#include <flitloom/hw/queueing/phold.hpp>

#include "keys/keys.hpp"

namespace flitloom::detail {

Schema queueing_keys() {
  return {
      choice_key("station.*.kind", {"source", "server", "fork", "merge", "sink"},
                 "The kind of a station of a queueing network, where * is the station's name. A "
                 "source makes jobs, a server queues and serves them, a fork picks their way, a "
                 "merge passes them on, and a sink ends them.")
          .without_default(),
      names_key(
          "station.*.to",
          "The name of the station to which this one sends its jobs. A fork has a list of them."),
      numbers_key("station.*.probabilities", 0, 1,
                  "The probability with which a fork sends a job to each of its targets, in their "
                  "order. If it is not given, all are equally likely."),
      number_key("station.*.mean", 1, 0, 1'000'000,
                 "The mean time between two jobs of a source, or the mean service time of a "
                 "server, in units of time."),
      flag_key("station.*.exponential", true,
               "If true, a source's gaps or a server's service times are exponentially "
               "distributed. If false, each equals the mean."),
      integer_key("station.*.jobs", 0, 0, 100'000,
                  "The number of jobs that are at a server when the run starts."),
      integer_key("queueing.link_ticks", 1, 0, 1'000'000,
                  "The ticks that a job takes from one station to the next. A server's service "
                  "time includes the first of them."),
  };
}

Schema server_torus_keys() {
  return {
      integer_key("servers.side", 12, 2, 1024,
                  "The number of servers along each side of the square torus of servers."),
      integer_key("servers.jobs", 1, 1, 10'000,
                  "The number of jobs at each server of the torus when the run starts. Miguel "
                  "Alonso calls this load C."),
      number_key("servers.mean_cycles", 9.5, 0, 1'000'000,
                 "The mean in cycles of the exponential time that a service takes beyond "
                 "servers.least_cycles. Miguel Alonso calls it M."),
      integer_key("servers.least_cycles", 1, 1, 1'000'000,
                  "The cycles that every service takes at least, which is the lookahead of a "
                  "server. Miguel Alonso calls it L."),
      integer_key("servers.work", 0, 0, 100'000'000,
                  "The number of multiplications that the simulator does for each service, to make "
                  "events dearer. It takes no simulated time. Miguel Alonso calls it W."),
  };
}

Schema phold_keys() {
  const PholdDesign design;
  return {
      integer_key("phold.processes", design.processes, 1, 1 << 22,
                  "The number of logical processes in the PHOLD benchmark."),
      integer_key("phold.events", design.events, 1, 100'000,
                  "The number of events that each PHOLD process starts with. Each event causes one "
                  "more, so their total stays the same."),
      number_key("phold.remote", design.remote, 0, 1,
                 "The probability that the receiver of a PHOLD event is drawn from all processes. "
                 "Otherwise a process sends the event to itself."),
      number_key("phold.lookahead", 1, 0, 1'000'000,
                 "The fixed part of the delay between a PHOLD event and the one that it causes, in "
                 "units of time."),
      number_key("phold.mean", 1, 0, 1'000'000,
                 "The mean of the exponential part of the delay between a PHOLD event and the one "
                 "that it causes, in units of time."),
  };
}

}  // namespace flitloom::detail
