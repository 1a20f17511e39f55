// Holds an object of any derived type as a value.
#pragma once

#include <seiche/core/memory.hpp>

#include <concepts>
#include <memory>
#include <new>
#include <utility>

namespace seiche::inline SEICHE_ABI::detail {

/// A copy holds a copy of the object.
template <class Base>
class Polymorphic {
 public:
  template <std::derived_from<Base> Typed>
    requires std::copy_constructible<Typed>
  Polymorphic(Typed object)
      : held_{new Typed(std::move(object))},
        copy_{[](const Base& held) -> Base* { return new Typed(static_cast<const Typed&>(held)); }} {}

  Polymorphic(const Polymorphic& other) try : held_{other.held_ ? other.copy_(*other) : nullptr}, copy_{other.copy_} {
  } catch (const std::bad_alloc&) {
    fail_to_fit("a copy of a body, a participant or a stage", "make it smaller, or keep fewer copies");
  }
  Polymorphic(Polymorphic&&) noexcept = default;
  Polymorphic& operator=(const Polymorphic& other) { return *this = Polymorphic{other}; }  // NOLINT(*-assign*)
  Polymorphic& operator=(Polymorphic&&) noexcept = default;
  ~Polymorphic() = default;

  const Base& operator*() const { return *held_; }
  const Base* operator->() const { return held_.get(); }
  Base& operator*() { return *held_; }
  Base* operator->() { return held_.get(); }

 private:
  std::unique_ptr<Base> held_;
  Base* (*copy_)(const Base&);
};

}  // namespace seiche::inline SEICHE_ABI::detail
