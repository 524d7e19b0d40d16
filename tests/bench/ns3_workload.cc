// The ns-3 side of the comparison: Poisson senders on a ring round one sink, over ns-3's lr-wpan MAC and PHY.
// Written for ns-3.37. Prints the frames sent, the delivery ratio, and the mean and 95th percentile latency.
#include <ns3/core-module.h>
#include <ns3/lr-wpan-module.h>
#include <ns3/mobility-module.h>
#include <ns3/network-module.h>
#include <ns3/propagation-module.h>
#include <ns3/single-model-spectrum-channel.h>

#include <algorithm>
#include <cstdio>
#include <cstring>
#include <numeric>
#include <vector>

using namespace ns3;

namespace
{

constexpr uint16_t PAN = 1;
constexpr unsigned NWK_AND_APS_HEADERS = 16;

struct Workload {
    unsigned senders = 20;
    unsigned payload = 50;
    double load = 100;
    double radius = 10;
    double seconds = 100;
    unsigned seed = 1;

    std::vector<Time> requested;
    std::vector<bool> delivered;
    std::vector<double> latencies_ms;
    unsigned long frames = 0;
};

Mac16Address addressOf(unsigned node)
{
    const uint8_t bytes[] = {static_cast<uint8_t>(node >> 8), static_cast<uint8_t>(node)};
    Mac16Address address;
    address.CopyFrom(bytes);
    return address;
}

void sendMessage(Workload *work, Ptr<LrWpanMac> mac, Ptr<ExponentialRandomVariable> gaps)
{
    uint32_t number = work->requested.size();
    work->requested.push_back(Simulator::Now());
    work->delivered.push_back(false);
    std::vector<uint8_t> msdu(work->payload + NWK_AND_APS_HEADERS);
    std::memcpy(msdu.data(), &number, sizeof number);

    McpsDataRequestParams request;
    request.m_srcAddrMode = request.m_dstAddrMode = SHORT_ADDR;
    request.m_dstPanId = PAN;
    request.m_dstAddr = addressOf(0);
    request.m_txOptions = TX_OPTION_ACK;
    mac->McpsDataRequest(request, Create<Packet>(msdu.data(), msdu.size()));
    Simulator::Schedule(Seconds(gaps->GetValue()), sendMessage, work, mac, gaps);
}

void noteArrival(Workload *work, McpsDataIndicationParams, Ptr<Packet> packet)
{
    uint32_t number = 0;
    packet->CopyData(reinterpret_cast<uint8_t *>(&number), sizeof number);
    if (work->delivered[number])
        return;
    work->delivered[number] = true;
    work->latencies_ms.push_back((Simulator::Now() - work->requested[number]).GetSeconds() * 1000);
}

void countFrame(Workload *work, Ptr<const Packet>)
{
    work->frames++;
}

void addNode(Workload *work, Ptr<SpectrumChannel> channel, unsigned index)
{
    auto device = CreateObject<LrWpanNetDevice>();
    device->SetChannel(channel);
    CreateObject<Node>()->AddDevice(device);
    auto place = CreateObject<ConstantPositionMobilityModel>();
    double radius = index == 0 ? 0 : work->radius;
    double angle = 2 * M_PI * index / work->senders;
    place->SetPosition(Vector(radius * std::cos(angle), radius * std::sin(angle), 0));
    device->GetPhy()->SetMobility(place);
    device->GetPhy()->TraceConnectWithoutContext("PhyTxBegin", MakeBoundCallback(countFrame, work));

    Ptr<LrWpanMac> mac = device->GetMac();
    mac->SetPanId(PAN);
    mac->SetShortAddress(addressOf(index));
    if (index == 0) {
        mac->SetMcpsDataIndicationCallback(MakeBoundCallback(noteArrival, work));
        return;
    }
    auto gaps = CreateObject<ExponentialRandomVariable>();
    gaps->SetAttribute("Mean", DoubleValue(work->senders / work->load));
    Simulator::Schedule(Seconds(gaps->GetValue()), sendMessage, work, mac, gaps);
}

} // namespace

int main(int argc, char **argv)
{
    Workload work;
    CommandLine options;
    options.AddValue("senders", "Senders on the ring", work.senders);
    options.AddValue("payload", "APS payload in bytes", work.payload);
    options.AddValue("load", "Frames offered per second, by all senders together", work.load);
    options.AddValue("radius", "Of the ring, in metres", work.radius);
    options.AddValue("seconds", "Simulated time", work.seconds);
    options.AddValue("seed", "Run number", work.seed);
    options.Parse(argc, argv);
    RngSeedManager::SetRun(work.seed);

    auto loss = CreateObject<LogDistancePropagationLossModel>();
    loss->SetReference(1, 40);
    loss->SetPathLossExponent(3);
    auto channel = CreateObject<SingleModelSpectrumChannel>();
    channel->AddPropagationLossModel(loss);
    channel->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());
    for (unsigned index = 0; index <= work.senders; index++)
        addNode(&work, channel, index);
    Simulator::Stop(Seconds(work.seconds));
    Simulator::Run();
    Simulator::Destroy();

    std::vector<double> &latencies = work.latencies_ms;
    std::sort(latencies.begin(), latencies.end());
    double count = latencies.size();
    std::printf("%lu %.5f %.4f %.4f\n", work.frames, count / work.requested.size(),
                std::accumulate(latencies.begin(), latencies.end(), 0.0) / count,
                latencies.empty() ? NAN : latencies[latencies.size() * 95 / 100]);
}
