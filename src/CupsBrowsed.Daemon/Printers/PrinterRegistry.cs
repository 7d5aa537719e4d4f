using System.Net;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Configuration.Rules;
using CupsBrowsed.Daemon.Platform.Network;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Daemon.Timing;

namespace CupsBrowsed.Daemon.Printers;

/// <summary>Every admitted printer and its timeouts. It has one writer and does no I/O.</summary>
internal sealed class PrinterRegistry(Settings settings, TimeProvider time)
{
    public const int MaxSightingsPerPrinter = 64;

    /// <summary>Long enough for a server to reload; Avahi adds a second of its own.</summary>
    public static readonly TimeSpan Grace = TimeSpan.FromSeconds(3);

    /// <summary>A device's IPP service may be seen a moment after its LPD one, and wins.</summary>
    private static readonly TimeSpan WaitForIpp = TimeSpan.FromSeconds(1);

    /// <summary>A timeout that is noticed this late shows that the process was frozen.</summary>
    private static readonly TimeSpan Overslept = TimeSpan.FromSeconds(1);

    /// <summary>For how long a host's announced address holds (RFC 6762, section 10).</summary>
    private static readonly TimeSpan AddressLifetime = TimeSpan.FromSeconds(120);

    private readonly long start = time.GetTimestamp();
    private readonly Dictionary<string, RemotePrinter> printers = [];
    private readonly PrinterIndex index = new();
    private readonly LinkOutages outages = new();
    private readonly Dictionary<SightingId, string> idsBySighting = [];
    private readonly Deadlines<string> expiries = new();
    private readonly Dictionary<string, bool> domainsAnswer = [];
    private int visit = 1;

    /// <summary>Rises whenever the queue plan may have to change.</summary>
    public long Revision { get; private set; }

    public YieldedNames Yielded { get; } = new();

    public QuerySchedule Queries { get; } = new(time);

    public IReadOnlyCollection<RemotePrinter> Printers => printers.Values;

    public TimeSpan? UntilNextTimeout => time.Until(expiries.Next);

    private TimeSpan Now => time.GetElapsedTime(start);

    /// <summary>How long something left by an earlier run waits for its first sighting.</summary>
    public static TimeSpan ConfirmationTime(Settings settings, bool byLegacyBrowsing)
    {
        var usual = TimeSpan.FromSeconds(10);
        return
            byLegacyBrowsing
            && settings.BrowseRemoteProtocols.HasFlag(BrowseProtocols.Cups)
            && settings.BrowseInterval * 1.5 > usual
            ? settings.BrowseInterval * 1.5
            : usual;
    }

    public RemotePrinter? Find(string id) => printers.GetValueOrDefault(id);

    public RemotePrinter? Find(SightingId sighting) =>
        idsBySighting.TryGetValue(sighting, out var id) ? printers[id] : null;

    public bool Knows(Sighting sighting) => Match(sighting) is not null;

    /// <summary>
    /// Whether a printer's announcement stands in for the answer that it never gives: it is fresh, was heard on this
    /// network, and no other host has claimed the address.
    /// </summary>
    public bool HasJustAnnounced(string id, IPAddress address)
    {
        if (Find(id) is not { Profile.Description.OnlyAnnounces: true } printer)
        {
            return false;
        }

        var isFresh = printer.LastNews.Visit == visit && Now - printer.LastNews.At < AddressLifetime;
        var claims = printers.Values.SelectMany(one => one.Live).Where(live => live.Addresses.Contains(address));
        return isFresh
            && printer.Live.Any(live => live.Addresses.Contains(address))
            && claims.All(claim => claim.HasHost(printer.Profile.Best.Host));
    }

    public void Reconfigure(Settings next)
    {
        settings = next;
        Revision++;
        ScheduleExpiries();
    }

    /// <summary>A container's or a VPN's link concerns only the printers that may be behind it.</summary>
    public void NetworkChanged(NetworkView before, NetworkView after)
    {
        visit += after.Links.Any(link => !link.IsLoopback && after.MayHaveMoved(link, before)) ? 1 : 0;
        var links = outages.Note(before, after, Now);
        ScheduleExpiries();
        Queries.RetryFailed(id =>
            printers[id].Profile.Sightings.Any(sighting => sighting.Interface is not { } link || links.Contains(link))
        );
    }

    /// <summary>Takes in a printer of an earlier run.</summary>
    public void Remember(PrinterProfile profile)
    {
        if (!printers.ContainsKey(profile.Id))
        {
            Store(RemotePrinter.Remembered(profile, Now));
        }
    }

    /// <summary>The time in which they must be seen runs from the start of the sources, which can be slow in coming.</summary>
    public void StartWaitingForRemembered()
    {
        foreach (var printer in printers.Values.Where(printer => printer.State == PrinterState.Unconfirmed).ToList())
        {
            Store(printer with { SilentSince = Now });
        }

        ScheduleExpiries();
    }

    public void Seen(Sighting sighting)
    {
        var printer = Find(sighting.Id);
        if (printer is not null && HasLeft(printer, sighting))
        {
            Withdrawn(sighting.Id);
            printer = null;
        }

        printer ??= Match(sighting);
        if (printer is null)
        {
            printer = new RemotePrinter(FreshProfile(sighting), PrinterState.ToBeCreated) { LastNews = (Now, visit) };
            Store(printer);
            RequestQuery(printer);
            Candidates(sighting).ForEach(ScheduleExpiry);
        }
        else if (!Update(printer, sighting))
        {
            return;
        }

        idsBySighting[sighting.Id] = printer.Id;
    }

    public void Withdrawn(SightingId sighting)
    {
        if (!idsBySighting.Remove(sighting, out var id))
        {
            return;
        }

        var before = printers[id];
        var printer = before.Withdrawn(sighting, Now);
        Store(printer);
        if (printer.Profile.Announced && before.Profile.Best.SpeaksIpp != printer.Profile.Best.SpeaksIpp)
        {
            RequestQuery(printer);
        }
    }

    public void Answered(string id, QueryResult result)
    {
        var printer = printers[id].Answered(result, visit);
        Store(printer);
        Queries.Finished(id, result, settings.HttpMaxRetries);
    }

    public void QueueChanged(string id, bool ready)
    {
        if (Find(id) is { } printer)
        {
            Store(printer.WithQueue(ready));
        }
    }

    public void NoteServerState(string id, ServerState? state)
    {
        if (Find(id) is { } printer && printer.Profile.ServerState != state)
        {
            Store(printer with { Profile = printer.Profile with { ServerState = state } });
        }
    }

    /// <summary>Once the name servers have answered, what they do not list is gone.</summary>
    public void NoteSource(SourceHealth health)
    {
        if (health.Kind == SourceKind.WideArea)
        {
            domainsAnswer[health.Name] = health.State != SourceState.Failing;
            ScheduleExpiries();
        }
    }

    public void Pin(string id, KeyPin? pin)
    {
        if (Find(id) is { } printer)
        {
            Store(printer.Pinned(pin));
            Queries.Request(id);
        }
    }

    /// <summary>Forgets the printers whose time is up, and names them.</summary>
    public List<string> Expire()
    {
        if (time.Now() - expiries.Next > Overslept)
        {
            outages.NoteSleep(Now);
            ScheduleExpiries();
        }

        outages.Expire(Now);
        var due = expiries.TakeDue(time.Now());
        due.ForEach(Remove);
        return due;
    }

    public void Remove(string id)
    {
        printers.Remove(id);
        index.Remove(id);
        expiries.Cancel(id);
        Queries.Forget(id);
        Revision++;
    }

    private bool Update(RemotePrinter printer, Sighting sighting)
    {
        var earlier = printer.Live.FirstOrDefault(live => live.Id == sighting.Id);
        if (earlier is null && printer.Live.Length >= MaxSightingsPerPrinter)
        {
            return false;
        }

        var repeat = earlier?.SaysTheSameAs(sighting) == true;
        var next = repeat ? printer : printer.Seen(sighting) with { LastNews = (Now, visit) };
        Store(next);
        if (repeat ? settings.BrowseOptionsUpdate == BrowseOptionsUpdate.Dynamic : IsNews(printer, earlier, sighting))
        {
            RequestQuery(next);
        }

        return true;
    }

    private bool IsNews(RemotePrinter printer, Sighting? earlier, Sighting sighting) =>
        !printer.Profile.Announced
        || Queries.IsFailing(printer.Id)
        || sighting.Rank < printer.Profile.Best.Rank
        || earlier?.DescribesOtherwiseThan(sighting) == true
        || (
            earlier is null
            && sighting.SpeaksIpp
            && sighting.Uuid != printer.Profile.Best.Uuid
            && sighting.Uuid.Length > 0
        )
        || (
            MayShowOtherKeys(printer)
            && sighting.Addresses.Except(printer.Live.SelectMany(live => live.Addresses)).Any()
        );

    private static bool MayShowOtherKeys(RemotePrinter printer) =>
        printer.Profile.OtherKey is not null || printer.Profile.Pin is { IsTiedToAddresses: true };

    private void RequestQuery(RemotePrinter printer) =>
        Queries.Request(printer.Id, printer.Profile.Best.SpeaksIpp ? TimeSpan.Zero : WaitForIpp);

    private List<RemotePrinter> Candidates(Sighting sighting) =>
        [.. index.CandidatesFor(sighting).Select(id => printers[id])];

    private RemotePrinter? Match(Sighting sighting) =>
        Candidates(sighting)
            .OrderBy(printer => !printer.Profile.Announced)
            .FirstOrDefault(printer => sighting.IsOf(printer.Profile));

    /// <summary>Whether a sighting now tells of another device, or has turned out to be another printer's twin.</summary>
    private bool HasLeft(RemotePrinter printer, Sighting sighting)
    {
        var earlier = printer.Live.First(live => live.Id == sighting.Id);
        if (earlier.SaysTheSameAs(sighting))
        {
            return false;
        }

        return !sighting.Identity.IsSameDeviceAs(earlier.Identity)
            || Candidates(sighting)
                .Exists(other =>
                    other.Id != printer.Id
                    && other.Profile.Announced
                    && sighting.IsOf(other.Profile)
                    && !earlier.IsOf(other.Profile)
                );
    }

    /// <summary>Names that give one queue name give one label, so that a look-alike meets the real printer's pin.</summary>
    private PrinterProfile FreshProfile(Sighting sighting)
    {
        var plain = NameRules.Plain(sighting.ServiceName);
        var name = (plain.Length > 0 ? plain : sighting.ServiceName).ToLowerInvariant();
        var place = $"{name}@{sighting.Host}/{sighting.Resource}".ToLowerInvariant();
        foreach (var holder in Candidates(sighting).Append(Find(name)).Where(holder => holder?.Profile.Label == name))
        {
            Yielded.Note(NameKind.Id, name, sighting, holder!.Profile);
        }

        var label = Yielded.Contains(NameKind.Id, name, sighting) ? place : name;
        var id = printers.ContainsKey(label) ? place : label;
        for (var number = 2; printers.ContainsKey(id); number++)
        {
            id = $"{place}#{number}";
        }

        return new PrinterProfile(id, [sighting]) { Label = label };
    }

    private void Store(RemotePrinter printer)
    {
        var before = printers.GetValueOrDefault(printer.Id);
        printers[printer.Id] = printer;
        if (before?.Profile.Sightings != printer.Profile.Sightings)
        {
            index.Set(printer.Id, printer.Profile.Sightings);
        }

        if (!ReferenceEquals(before?.Profile, printer.Profile) || before.Problem != printer.Problem)
        {
            Revision++;
            ScheduleExpiry(printer);
        }
    }

    /// <summary>A source that is down as we start has not said that its printers are gone.</summary>
    private TimeSpan TimeToBeSeenAgain(PrinterProfile remembered)
    {
        var source = remembered.Best.Id.Source;
        var mayBeDown = source switch
        {
            SourceKind.LegacyBrowsing => settings.BrowseRemoteProtocols.HasFlag(BrowseProtocols.Cups),
            SourceKind.BrowsePrinter => remembered.IsLookedFor(settings),
            SourceKind.WideArea => domainsAnswer.Values.Count(answers => answers) < settings.BrowseDomains.Length,
            _ => false,
        };
        var usual = ConfirmationTime(settings, byLegacyBrowsing: source == SourceKind.LegacyBrowsing);
        return mayBeDown && settings.BrowseTimeout > usual ? settings.BrowseTimeout : usual;
    }

    private void ScheduleExpiries()
    {
        foreach (var printer in printers.Values)
        {
            ScheduleExpiry(printer);
        }
    }

    private void ScheduleExpiry(RemotePrinter printer) =>
        expiries.Set(printer.Id, printer.Profile.Announced ? null : time.After(TimeLeftFor(printer)));

    /// <summary>One whose name another device has taken goes at once. If jobs wait for it, its queue keeps its route.</summary>
    private TimeSpan TimeLeftFor(RemotePrinter printer)
    {
        var best = printer.Profile.Best;
        if (Candidates(best).Exists(other => other.Profile.Announced && other.Profile.Label == printer.Profile.Label))
        {
            return TimeSpan.Zero;
        }

        var patience = printer.State == PrinterState.Unconfirmed ? TimeToBeSeenAgain(printer.Profile) : Grace;
        if (printer.Profile.MayBeAsleep(settings) && settings.KeepSleepingPrinterQueues > patience)
        {
            patience = settings.KeepSleepingPrinterQueues;
        }

        var left = patience - (Now - printer.SilentSince);
        var outage = printer.Profile.Sightings.Max(sighting => outages.Until(sighting.Interface)) - Now;
        return outage > left ? outage.Value : left;
    }
}
