// The network of scenarios/line.net on ns-3, as cheaply as ns-3 can have it: bridged
// SimpleNetDevices, no IP, no tracing, and its fastest scheduler for this load.
// The argument is the simulated time in seconds; the output is the number of frames delivered.
#include <ns3/bridge-module.h>
#include <ns3/core-module.h>
#include <ns3/network-module.h>

#include <array>
#include <iostream>

namespace {

constexpr int kStations = 16;
constexpr int kBytesWithPreambleAndGap = 148;
long delivered = 0;

struct Station {
  ns3::Ptr<ns3::Node> bridge = ns3::CreateObject<ns3::Node>();
  ns3::NetDeviceContainer bridgePorts;
  ns3::Ptr<ns3::NetDevice> card;
  ns3::Address partner;
  ns3::Time period;

  void Tick() {
    card->Send(ns3::Create<ns3::Packet>(kBytesWithPreambleAndGap), partner, 0x88B6);
    ns3::Simulator::Schedule(period, &Station::Tick, this);
  }
};

bool Count(ns3::Ptr<ns3::NetDevice>, ns3::Ptr<const ns3::Packet>, uint16_t, const ns3::Address&) { return ++delivered; }

ns3::NetDeviceContainer Cable(ns3::Ptr<ns3::Node> a, ns3::Ptr<ns3::Node> b) {
  ns3::SimpleNetDeviceHelper helper;
  helper.SetDeviceAttribute("DataRate", ns3::DataRateValue(ns3::DataRate(1000000000)));
  helper.SetChannelAttribute("Delay", ns3::TimeValue(ns3::NanoSeconds(100)));
  return helper.Install(ns3::NodeContainer(a, b));
}

}  // namespace

int main(int, char** argv) {
  ns3::GlobalValue::Bind("SchedulerType", ns3::StringValue("ns3::PriorityQueueScheduler"));
  std::array<Station, kStations> line;
  Station* left = nullptr;
  for (Station& station : line) {
    auto ends = Cable(ns3::CreateObject<ns3::Node>(), station.bridge);
    station.card = ends.Get(0);
    station.bridgePorts.Add(ends.Get(1));
    if (left) {
      ends = Cable(left->bridge, station.bridge);
      left->bridgePorts.Add(ends.Get(0));
      station.bridgePorts.Add(ends.Get(1));
    }
    left = &station;
  }
  for (int i = 0; i < kStations; i++) {
    Station& station = line[i];
    ns3::BridgeHelper().Install(station.bridge, station.bridgePorts);
    station.card->SetReceiveCallback(ns3::MakeCallback(&Count));
    station.partner = line[(i + 8) % kStations].card->GetAddress();
    station.period = ns3::NanoSeconds(20000 + 101 * i);
    ns3::Simulator::Schedule(ns3::NanoSeconds(37 * i), &Station::Tick, &station);
  }
  ns3::Simulator::Stop(ns3::Seconds(std::stod(argv[1])));
  ns3::Simulator::Run();
  std::cout << delivered << "\n";
}
