// Ctrl-C, and the other signals that ask a program to end. Each is answered within two seconds, whatever the command is
// doing.
#pragma once

#include <atomic>
#include <string>
#include <vector>

namespace cli {

/// The exit status after an interrupt.
inline constexpr int interrupted_status = 130;

/// From now on an interrupt ends the program at once, leaving no unfinished copy of these files behind.
void watch_for_interrupts(std::vector<std::string> outputs);

/// From now on it first asks the work to stop: between steps through `interrupted`, then within one through
/// `stop_flag`. The program is ended only if neither is answered in time, or on a second interrupt.
void allow_cancelling();

/// There is finished work, such as draws, that is worth waiting for. Only a second interrupt now ends the program.
void protect_results();

bool interrupted();

/// What the watcher's lines of progress say from now on. `shown` means that a bar has just said it.
void set_activity(std::string text, bool shown);
/// For hawkes::Interruptible.
const std::atomic<bool>* stop_flag();

}  // namespace cli
