#include <gtest/gtest.h>

#include <flitloom/kernel/detail/private_hierarchy.hpp>
#include <flitloom/kernel/permanent.hpp>
#include <systemc>
#include <vector>

namespace flitloom {
namespace {

struct Guest final : sc_core::sc_module {
  explicit Guest(const sc_core::sc_module_name& name) : sc_module(name) {}
};

/// Makes a hierarchy in the middle of declaring a process, and another while it runs.
struct SystemCHost final : sc_core::sc_module {
  SC_HAS_PROCESS(SystemCHost);

  explicit SystemCHost(const sc_core::sc_module_name& name) : sc_module(name) {
    SC_METHOD(wake);
    host_a_guest();
    sensitive << alarm;
    dont_initialize();
  }

  static void host_a_guest() {
    const detail::PrivateHierarchy own([] { make_permanent<Guest>("guest"); }, [] {});
    EXPECT_EQ(sc_core::sc_find_object("guest"), nullptr);
  }

  void wake() {
    host_a_guest();
    woken.push_back(sc_core::sc_time_stamp());
  }

  sc_core::sc_event alarm;
  std::vector<sc_core::sc_time> woken;
};

TEST(PrivateHierarchy, LeavesTheProcessesAndTheTimeOfASystemCHostAlone) {
  SystemCHost host("host");
  const sc_core::sc_time later(5, sc_core::SC_NS);
  host.alarm.notify(later);
  sc_core::sc_start();
  EXPECT_EQ(host.woken, std::vector{later});
}

}  // namespace
}  // namespace flitloom
