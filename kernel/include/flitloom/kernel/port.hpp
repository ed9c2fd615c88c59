// The SystemC ports through which components bind to links.
#pragma once

#include <cstddef>
#include <cstdint>
#include <flitloom/kernel/link.hpp>
#include <systemc>

namespace flitloom {

class Setup;

namespace detail {

enum class Direction : std::uint8_t { in, out };
enum class Lanes : std::uint8_t { one, any };

/// What the kernel reads of a port, whatever its message type.
class PortBase {
 public:
  PortBase(const PortBase&) = delete;
  PortBase& operator=(const PortBase&) = delete;
  virtual ~PortBase() = default;

 protected:
  PortBase(Direction direction, Lanes lanes, std::size_t message_bytes, bool pulses)
      : message_bytes_(static_cast<std::uint16_t>(message_bytes)),
        direction_(direction),
        allowed_lanes_(lanes),
        pulses_(pulses) {}

 private:
  friend class GraphReader;
  friend class StandaloneRunner;
  friend class flitloom::Setup;

  [[nodiscard]] virtual const char* full_name() const = 0;
  [[nodiscard]] virtual unsigned bound_lanes() const = 0;
  virtual LinkBase& link(unsigned lane) = 0;

  PortLayout layout_;
  std::uint32_t owner_ = no_component;
  std::uint16_t message_bytes_;
  Direction direction_;
  Lanes allowed_lanes_;
  bool pulses_;
};

template <Message T, Direction Way>
class TypedPort : public PortBase {
 protected:
  static constexpr bool of_pulses = std::is_same_v<T, Pulse>;

  explicit TypedPort(Lanes lanes)
      : PortBase(Way, lanes, of_pulses ? 0 : message_bytes_of<T>, of_pulses) {}
};

/// SystemC is told that any number of links will do: the kernel checks the count itself, since the
/// ports of a component's parts stay unbound.
template <Message T, Direction Way, Lanes Count>
class Port : public sc_core::sc_port<Link<T>, 0, sc_core::SC_ZERO_OR_MORE_BOUND>,
             public TypedPort<T, Way> {
 public:
  explicit Port(const char* name)
      : sc_core::sc_port<Link<T>, 0, sc_core::SC_ZERO_OR_MORE_BOUND>(name),
        TypedPort<T, Way>(Count) {}

 private:
  [[nodiscard]] const char* full_name() const override { return this->name(); }
  [[nodiscard]] unsigned bound_lanes() const override {
    return static_cast<unsigned>(this->size());
  }
  LinkBase& link(unsigned lane) override { return *(*this)[static_cast<int>(lane)]; }
};

}  // namespace detail

/// Ports that take exactly one link.
template <Message T>
using Input = detail::Port<T, detail::Direction::in, detail::Lanes::one>;
template <Message T>
using Output = detail::Port<T, detail::Direction::out, detail::Lanes::one>;

/// Ports that take any number of links. Their lanes count from 0 in the order of binding.
template <Message T>
using Inputs = detail::Port<T, detail::Direction::in, detail::Lanes::any>;
template <Message T>
using Outputs = detail::Port<T, detail::Direction::out, detail::Lanes::any>;

}  // namespace flitloom
