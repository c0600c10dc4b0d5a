#pragma once

#include "store/keyspace/database.hpp"

namespace dictum::test {

/// A write handle for setting up a test's data. It records a change when it closes, as a command must.
template <class T = store::Value>
class Edit {
 public:
  Edit(store::Database& database, store::Key key) : handle_(database.write<T>(key)) {}
  ~Edit() { handle_.changed(); }

  T& operator*() noexcept { return *handle_; }
  T* operator->() noexcept { return &*handle_; }

 private:
  store::WriteHandle<T> handle_;
};

}  // namespace dictum::test
