using System.Net;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Daemon.Platform.Network;
using CupsBrowsed.Daemon.Platform.Storage;
using CupsBrowsed.Daemon.Printers;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.NameLookup;
using CupsBrowsed.Printing;
using CupsBrowsed.UnitTests.Configuration;
using CupsBrowsed.UnitTests.Discovery.DnsSd;
using CupsBrowsed.UnitTests.Printers;
using CupsBrowsed.UnitTests.Storage;
using Microsoft.Extensions.Time.Testing;

namespace CupsBrowsed.UnitTests.Reconciliation.Simulation;

/// <summary>
/// A laptop that a seed moves between networks, which all use the same few names, host names and addresses. Its jobs go
/// by the daemon's real routes and the backend's real test of identity.
/// </summary>
internal sealed class RoamingWorld : IDisposable
{
    private const int Networks = 3;
    private const int Addresses = 3;

    private static readonly string[] Names = ["Laser", "Jet"];
    private static readonly NetworkView Online = new([new Link(2, "eth0", IsLoopback: false, CanMulticast: true, [])]);

    private readonly Random random;
    private readonly Settings settings;
    private readonly FakeTimeProvider time = new();
    private readonly MemoryFiles files;
    private readonly FakeCupsd cupsd;
    private readonly List<Device> devices = [];
    private readonly List<Job> waiting = [];

    /// <summary>What the browser believes, which need not be true any more.</summary>
    private readonly Dictionary<SightingId, Sighting> heard = [];
    private SimulatedDaemon? daemon;
    private int network;
    private bool calm;

    public RoamingWorld(int seed)
    {
        random = new Random(seed);
        var cluster = seed % 3 == 0 ? "Cluster pool: Laser Jet" : "";
        settings = Conf.Of($"CreateLPDSocketPrinterQueues Yes\n{cluster}");
        files = new MemoryFiles { AtRisk = MaybeCrash };
        cupsd = new FakeCupsd(time) { AtRisk = MaybeCrash, Notify = happened => daemon?.Reconciler.Notice(happened) };
        for (var number = 0; number < Networks * Names.Length; number++)
        {
            // Without a UUID, only a host name of its own tells a device from its namesakes.
            var (name, hasUuid) = (Names[number % Names.Length], random.Next(3) > 0);
            var host = hasUuid && random.Next(2) == 0 ? $"{name}.local" : $"device{number}.local";
            var protocol = random.Next(4) == 0 ? Protocol.Lpd : Protocol.Ipp;
            devices.Add(new Device(number / Names.Length, name, host, hasUuid ? $"{number}" : null, protocol));
            devices[^1].Address = number % Names.Length;
        }

        Start();
    }

    public List<string> Faults { get; } = [];

    public int Printed { get; private set; }

    /// <summary>How often a job found another device at its printer's address.</summary>
    public int StrangersMet { get; private set; }

    private IEnumerable<Device> Present => devices.Where(device => device.Network == network && device.IsOn);

    public async Task RunEventAsync()
    {
        var device = devices.Where(device => device.Network == network).ElementAt(random.Next(Names.Length));
        switch (random.Next(14))
        {
            case < 2:
                MoveTo(random.Next(Networks), losesLink: random.Next(3) > 0);
                break;
            case 2:
                device.IsOn = false;
                Withdraw(random.Next(2) == 0 ? [device.Sighting.Id] : []);
                break;
            case 3:
                var free = Enumerable.Range(0, Addresses).Except(Present.Select(other => other.Address)).ToList();
                (device.Address, device.IsOn) = (free[random.Next(free.Count)], true);
                Announce(random.Next(3) > 0 ? [device] : []);
                break;
            case 4:
                Announce(Present);
                break;
            case 5:
                Stop();
                break;
            case < 8:
                Start();
                break;
            case 8:
                cupsd.IsDown = random.Next(3) == 0;
                daemon?.Reconciler.Notice(new CupsdEvent(CupsdEventKind.Started));
                break;
            default:
                Submit();
                break;
        }

        await RunAsync(TimeSpan.FromSeconds(random.Next(4) == 0 ? 70 : random.Next(5)), random.Next(1, 40));
    }

    /// <summary>Visits each network with all of its printers on, after which no job may be left.</summary>
    public async Task VisitAllAsync()
    {
        (calm, cupsd.IsDown) = (true, false);
        Start();
        daemon!.Reconciler.Notice(new CupsdEvent(CupsdEventKind.Started));
        foreach (var (number, device) in devices.Index())
        {
            (device.Address, device.IsOn) = (number % Names.Length, true);
        }

        for (var next = 0; next < Networks && waiting.Count > 0; next++)
        {
            MoveTo(next, losesLink: true);
            await RunAsync(TimeSpan.FromSeconds(20), 500);
        }

        Faults.AddRange(waiting.Select(job => $"a job on {job.Queue} never printed"));
        Faults.AddRange(cupsd.Violations);
    }

    public void Dispose() => Stop();

    private static bool Is(Device device, Member member) =>
        member.Identity!.Uuid is { } uuid
            ? uuid == device.Uuid
            : device.Uuid is null && member.Identity.Host == device.Host;

    /// <summary>What the backend makes of a device's answers to its multicast questions.</summary>
    private static bool IsConfirmed(Member member, Device device)
    {
        var (expected, addresses) = (member.Identity!, member.Endpoints[0].ParseAddresses());
        var service = HostCheck.ServiceOf(member.Name, device.Protocol);
        var answers = new HostAnswers(expected, Wire.Name(expected.Host!), service, addresses);
        var own = HostCheck.ServiceOf(device.Name, device.Protocol)!;
        var packet = Wire.Response(
            Wire.Address($"{addresses[0]}", device.Host),
            Wire.Srv(own, device.Host),
            Wire.Txt(own, $"UUID={device.Uuid}")
        );
        answers.Take(2, DnsReader.ReadResponse(packet));
        return !answers.Confirmed.IsEmpty;
    }

    private void MoveTo(int next, bool losesLink)
    {
        network = next;
        if (losesLink)
        {
            Withdraw([.. heard.Keys]);
            daemon?.Printers.NoteNetwork(NetworkView.Empty);
            daemon?.Printers.NoteNetwork(Online);
        }

        Announce(Present.Where(_ => calm || random.Next(4) > 0));
    }

    private void Announce(IEnumerable<Device> announcing)
    {
        foreach (var sighting in announcing.Select(device => device.Sighting))
        {
            heard[sighting.Id] = sighting;
            daemon?.Printers.Seen(sighting);
        }
    }

    private void Withdraw(List<SightingId> ids) =>
        ids.ForEach(id =>
        {
            heard.Remove(id);
            daemon?.Printers.Withdrawn(id);
        });

    private void Submit()
    {
        if (!cupsd.IsDown && cupsd.Queues.Values.ElementAtOrDefault(random.Next(3)) is { Accepting: true } queue)
        {
            var members = MembersOf(queue.Name);
            waiting.Add(new Job(queue.Name, devices.FindAll(device => members.Any(member => Is(device, member)))));
            queue.Jobs++;
        }
    }

    private ImmutableArray<Member> MembersOf(string queue) =>
        files.Read(new StateFile(StateFile.Routes, StateDirectory.FileNameFor(queue))) is { } route
            ? RouteFile.Decode(route).Members
            : [];

    private void Deliver()
    {
        foreach (var jobs in waiting.GroupBy(job => job.Queue).Where(_ => !cupsd.IsDown).ToList())
        {
            if (MembersOf(jobs.Key).Select(Reach).FirstOrDefault(device => device is not null) is not { } reached)
            {
                continue;
            }

            foreach (var job in jobs)
            {
                // A cluster's job may go to a further member, but not to one in the name of a member that it had.
                var isFurtherMember =
                    job.Queue == "pool" && job.MeantFor.TrueForAll(device => device.Name != reached.Name);
                if (!job.MeantFor.Contains(reached) && !isFurtherMember)
                {
                    Faults.Add($"a job on {job.Queue} for {string.Join(", ", job.MeantFor)} reached {reached}");
                }

                waiting.Remove(job);
                cupsd.Queues[job.Queue].Jobs--;
                Printed++;
            }

            daemon?.Reconciler.Notice(new CupsdEvent(CupsdEventKind.JobEnded, jobs.Key));
        }
    }

    /// <summary>The device that the backend would give a member's document to.</summary>
    private Device? Reach(Member member)
    {
        var endpoint = member.Endpoints[0];
        if (At(endpoint.ParseAddresses()[0], endpoint.Protocol) is not { } device)
        {
            return null;
        }

        var expected = member.Identity!;
        var shown = new DeviceIdentity { Uuid = endpoint.Protocol == Protocol.Ipp ? device.Uuid : null };
        var isTaken = shown.Proves(expected) switch
        {
            DeviceProof.NeedsHost when endpoint.Protocol == Protocol.Lpd => IsConfirmed(member, device),
            DeviceProof.NeedsHost => expected.Host == device.Host,
            var proof => proof == DeviceProof.Proven,
        };
        StrangersMet += Is(device, member) ? 0 : 1;
        return isTaken ? device : null;
    }

    private Device? At(IPAddress address, Protocol protocol) =>
        Present.FirstOrDefault(device => device.Protocol == protocol && device.Sighting.Addresses[0].Equals(address));

    /// <summary>As the real query does, it takes an answer with another UUID only while the announcement holds.</summary>
    private QueryResult Answer(PrinterProfile printer)
    {
        var best = printer.Best;
        var device = At(best.Addresses[0], Protocol.Ipp);
        var isAnnounced = device?.Host == best.Host && device.Sighting.Identity.IsSameDeviceAs(best.Identity);
        if (best.SpeaksIpp && !isAnnounced && (device?.Uuid is null || device.Uuid != best.Uuid))
        {
            return new QueryResult { Problem = "not there", WorthRetrying = true };
        }

        var description = new PrinterDescription
        {
            Capabilities = Sightings.Duplex,
            Uuid = best.SpeaksIpp ? device!.Uuid : null,
        };
        return new QueryResult { Description = description };
    }

    private async Task RunAsync(TimeSpan duration, int maxSteps)
    {
        var end = time.GetUtcNow() + duration;
        for (var step = 0; step < maxSteps && daemon is not null; step++)
        {
            try
            {
                var wait = await daemon.StepAsync();
                if (wait is null || time.GetUtcNow() + wait > end)
                {
                    time.SetUtcNow(end);
                    break;
                }

                time.Advance(wait > TimeSpan.Zero ? wait.Value : TimeSpan.Zero);
            }
            catch (OperationCanceledException)
            {
                Stop();
            }
        }

        Deliver();
    }

    private void Start()
    {
        if (daemon is null)
        {
            daemon = new SimulatedDaemon(settings, cupsd, files, Answer, time);
            daemon.Printers.NoteNetwork(Online);
            heard.Values.ToList().ForEach(daemon.Printers.Seen);
        }
    }

    private void Stop()
    {
        daemon?.Dispose();
        daemon = null;
    }

    private void MaybeCrash()
    {
        if (!calm && random.Next(80) == 0)
        {
            throw new OperationCanceledException();
        }
    }

    private sealed record Job(string Queue, List<Device> MeantFor);

    private sealed class Device(int network, string name, string host, string? uuid, Protocol protocol)
    {
        public int Network => network;

        public string Name => name;

        public string Host => host;

        public string? Uuid => uuid;

        public Protocol Protocol => protocol;

        public int Address { get; set; }

        public bool IsOn { get; set; } = true;

        public Sighting Sighting =>
            Sightings.Native(name, protocol, host: host, txt: uuid is null ? [] : [$"UUID={uuid}"]) with
            {
                Addresses = [IPAddress.Parse($"192.168.0.{10 + Address}")],
            };

        public override string ToString() => $"{name} ({protocol}, {host}, UUID {uuid}) on network {network}";
    }
}
