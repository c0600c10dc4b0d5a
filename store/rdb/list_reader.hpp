#pragma once

#include <string_view>

#include "store/keyspace/pacer.hpp"
#include "store/rdb/listpack_reader.hpp"
#include "store/types/list/list.hpp"
#include "store/types/list/list_element.hpp"

namespace dictum::store::rdb {

/// Adds the elements of a listpack at the tail of a list, and refuses damaged bytes.
inline void appendListpack(List& list, std::string_view listpack, Pacer& pacer) {
  ListpackReader reader(listpack);
  List::Appender appender(list, pacer);
  while (!reader.atEnd()) {
    const ListpackReader::Element element = reader.next();
    appender.add(element.isText() ? ListElement(element.text) : ListElement(element.integer));
  }
  reader.finish();
  appender.finish();
}

}  // namespace dictum::store::rdb
