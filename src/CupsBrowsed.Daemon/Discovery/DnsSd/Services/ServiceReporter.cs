using System.Net.Sockets;
using CupsBrowsed.Daemon.Discovery.DnsSd.Records;
using CupsBrowsed.Daemon.Platform.Network;
using CupsBrowsed.Daemon.Sightings;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Discovery.DnsSd.Services;

/// <summary>Tells the sink of a service's changes: one sighting for each IP version in which it is announced.</summary>
internal sealed class ServiceReporter(SourceKind browser, ISightingSink sink, INetwork network)
{
    private static readonly AddressFamily[] Families = [AddressFamily.InterNetwork, AddressFamily.InterNetworkV6];

    private SourceKind OtherBrowser => browser == SourceKind.Avahi ? SourceKind.BuiltInMdns : SourceKind.Avahi;

    public void Report(Service service)
    {
        // A service that is moving to another host stays where it was until the new address is known.
        var described =
            service.IsPlaceholder || service.IsSilent || service.Pointers.All.Count == 0 ? null
            : service.Lack is null ? Describe(service)
            : service.Reported.FirstOrDefault().Sighting;
        var gone = new List<SightingId>();
        foreach (var family in Families)
        {
            var before = service.Reported.Find(reported => reported.Family == family).Sighting;
            var pointer = service.Pointers.All.FirstOrDefault(record => record.Family == family);
            service.Reported.RemoveAll(reported => reported.Family == family);
            if (described is null || pointer is null)
            {
                gone.AddRange(before is null ? [] : [before.Id]);
                continue;
            }

            var sighting = described with { Id = before?.Id ?? IdOf(service, family), Sender = pointer.Sender };
            service.Reported.Add((family, sighting));
            if (sighting != before)
            {
                sink.Seen(sighting);
            }

            if (before is null && browser != SourceKind.WideArea)
            {
                // After a change of browser the old twin would hide a goodbye until its time ran out.
                gone.Add(sighting.Id with { Source = OtherBrowser });
            }
        }

        gone.ForEach(sink.Withdrawn);
    }

    public void ReportUnresolved(Service service, string lack) =>
        sink.Skipped(
            browser,
            service.Name.FirstLabelText,
            $"it is announced as {service.Type.Name}, but {lack}; still asking"
        );

    private SightingId IdOf(Service service, AddressFamily family) =>
        new(browser, $"{service.Link}/{(family == AddressFamily.InterNetwork ? 4 : 6)}/{service.Name.ToEscaped()}");

    private Sighting Describe(Service service) =>
        new()
        {
            Id = default,
            ServiceName = service.Name.FirstLabelText,
            Domain = service.Name.Parent.Parent.Parent.ToString(),
            Protocol = service.Type.Protocol,
            Host = service.Location!.Target.ToString(),
            Port = service.Location.SrvPort,
            Resource = service.Type.Protocol == Protocol.AppSocket ? "" : (service.Txt!["rp"] ?? "").TrimStart('/'),
            Addresses = service.Host!.Addresses,
            Interface = service.Reported.FirstOrDefault().Sighting?.Interface
                ?? network.Current.Links.FirstOrDefault(link => link.Index == service.Link)?.Name,
            OnLoopback = service.Link == Question.Loopback,
            Txt = service.Txt!,
        };
}
