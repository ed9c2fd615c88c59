// The C side of flitloom_dpi_pkg.sv. No exception may reach the simulator, so a call that fails
// returns null or -1, and flitloom_dpi_error() then says why. The types are those that IEEE 1800
// gives the package's arguments, and need no header of the simulator's.
#include <exception>
#include <flitloom/embed/network.hpp>
#include <iterator>
#include <optional>
#include <sstream>
#include <string>
#include <vector>

namespace {

using flitloom::embed::Message;
using flitloom::embed::Network;

thread_local std::string last_error;

template <class Call>
int guarded(const Call& call) noexcept {
  try {
    return call();
  } catch (const std::exception& error) {
    last_error = error.what();
  } catch (...) {
    last_error = "an unknown exception";
  }
  return -1;
}

Network& network(void* handle) {
  if (handle == nullptr) {
    throw flitloom::embed::Error("the network is not open");
  }
  return *static_cast<Network*>(handle);
}

std::vector<std::string> words(const char* text) {
  std::istringstream stream(text);
  return {std::istream_iterator<std::string>(stream), std::istream_iterator<std::string>()};
}

}  // namespace

extern "C" {

const char* flitloom_dpi_error() { return last_error.c_str(); }

void* flitloom_dpi_open(const char* file, const char* settings) {
  Network* opened = nullptr;
  guarded([&] {
    opened = new Network(file, words(settings));
    return 0;
  });
  return opened;
}

void flitloom_dpi_close(void* handle) { delete static_cast<Network*>(handle); }

const char* flitloom_dpi_notice(void* handle, unsigned index) {
  const char* text = "";
  guarded([&] {
    const std::vector<std::string>& notices = network(handle).notices();
    text = index < notices.size() ? notices[index].c_str() : "";
    return 0;
  });
  return text;
}

int flitloom_dpi_nodes(void* handle) {
  return guarded([&] { return static_cast<int>(network(handle).nodes()); });
}

int flitloom_dpi_can_send(void* handle, unsigned source, unsigned bytes) {
  return guarded([&] { return network(handle).can_send(source, bytes) ? 1 : 0; });
}

int flitloom_dpi_send(void* handle, unsigned source, unsigned destination, unsigned bytes,
                      unsigned long long tag) {
  return guarded([&] {
    network(handle).send({source, destination, bytes, tag});
    return 0;
  });
}

int flitloom_dpi_advance(void* handle, unsigned cycles) {
  return guarded([&] {
    network(handle).advance(cycles);
    return 0;
  });
}

int flitloom_dpi_receive(void* handle, unsigned node, unsigned* source, unsigned* bytes,
                         unsigned long long* tag, unsigned long long* sent,
                         unsigned long long* delivered) {
  return guarded([&] {
    const std::optional<Message> received = network(handle).receive(node);
    const Message message = received.value_or(Message{});
    *source = message.source;
    *bytes = static_cast<unsigned>(message.bytes);
    *tag = message.tag;
    *sent = message.sent;
    *delivered = message.delivered;
    return received ? 1 : 0;
  });
}

}  // extern "C"
