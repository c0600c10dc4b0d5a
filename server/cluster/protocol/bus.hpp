#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "server/cluster/protocol/context.hpp"
#include "server/cluster/protocol/link.hpp"
#include "server/cluster/protocol/message.hpp"

namespace dictum::server::cluster {

/// The bits that describe a node in a message.
std::uint16_t wireFlags(const Node& node);

/// The links, and the messages that wait for nodes.conf to be saved.
///
/// Invariant: a link's `node` has it as its `outboundLink` or `inboundLink`, and a node has no other links.
class Bus {
 public:
  explicit Bus(Context& context) : context_(context) {}

  const std::map<LinkId, Link>& links() const noexcept { return links_; }
  /// Null once the link is closed.
  Link* find(LinkId id);

  LinkId accept(std::string peerIp, std::string localIp);
  void dial(Node& node);
  /// Makes an inbound link that of `node`, and closes the one that it had.
  void attach(Link& link, Node& node);
  /// Does nothing if there is no such link.
  void close(LinkId id);
  /// For a link that the host has lost.
  void forget(LinkId id);

  /// A message whose header describes this node as it is now.
  Message compose(MessageType type) const;
  void send(LinkId link, const Message& message) { send({&link, 1}, message); }
  void send(std::span<const LinkId> links, const Message& message);
  /// To each peer whose link is established.
  void broadcast(const Message& message);
  void publish(ChannelKind kind, std::string_view channel, std::string_view payload);

  /// Hands the waiting messages to the host.
  void flush();
  void discardWaiting() noexcept { waiting_.clear(); }

  MessageCounts& counts() noexcept { return counts_; }

 private:
  struct Waiting {
    MessageType type;
    std::string bytes;
    std::vector<LinkId> links;
  };

  Link& open();

  Context& context_;
  std::map<LinkId, Link> links_;
  LinkId lastLink_ = noLink;
  std::vector<Waiting> waiting_;
  MessageCounts counts_;
};

}  // namespace dictum::server::cluster
