using System.Globalization;
using System.Net;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Daemon.Sightings;

/// <summary>What a sighting says of its printer, whichever source it came from.</summary>
internal static class SightingFacts
{
    private const int ClassBit = 0x1;
    private const int FaxBit = 0x40000;
    private const int ShortestModel = 3;

    extension(Sighting sighting)
    {
        /// <summary>It has a service's name and TXT record, which a printer that is named by address is given too.</summary>
        public bool IsDnsSd =>
            sighting.IsMulticast || sighting.Id.Source is SourceKind.WideArea or SourceKind.BrowsePrinter;

        public bool IsMulticast => sighting.Id.Source is SourceKind.Avahi or SourceKind.BuiltInMdns;

        public bool SpeaksIpp => sighting.Protocol is Protocol.Ipp or Protocol.Ipps;

        public bool IsCupsQueue =>
            (!sighting.IsDnsSd && !sighting.IsDirectorysPrinter)
            || sighting.Txt["printer-type"]?.StartsWith("0x", StringComparison.OrdinalIgnoreCase) == true;

        /// <summary>A directory's entry that names a printer's own address, and not a queue of a CUPS server.</summary>
        private bool IsDirectorysPrinter =>
            sighting.Id.Source == SourceKind.Ldap
            && !(sighting.SpeaksIpp && sighting.Resource.Split('/') is ["printers" or "classes", _]);

        /// <summary>A printer that can also fax has both resource keys; a fax queue has no other.</summary>
        public bool IsFax =>
            (sighting.PrinterType & FaxBit) != 0
            || (sighting.Txt["rfo"] is { } fax && (sighting.Txt["rp"] ?? fax) == fax)
            || sighting.Resource.Equals("ipp/faxout", StringComparison.OrdinalIgnoreCase);

        /// <summary>cupsd puts a driver's product name in parentheses, and has none for a raw queue or a class.</summary>
        public bool LooksRaw =>
            sighting is { IsDnsSd: true, IsCupsQueue: true }
            && sighting.Txt["product"] is not ['(', .., ')']
            && (sighting.PrinterType & ClassBit) == 0;

        /// <summary>Without a prefix, in lower case; empty when unknown.</summary>
        public string Uuid =>
            (sighting.Listing?.Uuid ?? sighting.Txt["UUID"] ?? "")
                .ToLowerInvariant()
                .Replace("urn:uuid:", "", StringComparison.Ordinal);

        /// <summary>Who it says that it is. A server's queue stays itself when it gets another driver.</summary>
        public DeviceIdentity Identity =>
            new()
            {
                Uuid = DeviceIdentity.ParseUuid(sighting.Uuid),
                Host = sighting.Host,
                HostOrigin = sighting.HostOrigin,
                Model = sighting.IsCupsQueue ? null : DeviceIdentity.FromTxt(sighting.Txt).Model,
                Resource = sighting.SpeaksIpp ? sighting.Resource : null,
            };

        /// <summary>As the original reads it for queue names; empty when unknown.</summary>
        public string Model =>
            sighting.Txt["product"] is { Length: >= ShortestModel } product
                ? product is ['(', .. var inner, ')']
                    ? inner
                    : product
                : sighting.Txt["usb_MDL"] is { Length: >= ShortestModel } model
                    ? model
                    : sighting.Txt["ty"] is { Length: >= ShortestModel } type
                        ? type
                        : "";

        public string RemoteQueue => sighting.Resource[(sighting.Resource.LastIndexOf('/') + 1)..];

        public string Info =>
            sighting.Listing?.Info is { Length: > 0 } info ? info
            : sighting.ServiceName.IndexOf(" @ ", StringComparison.Ordinal) is > 0 and var at
                ? sighting.ServiceName[..at]
            : sighting.ServiceName;

        public string Location => sighting.Listing?.Location ?? sighting.Txt["note"] ?? "";

        /// <summary>Lower is better: IPP before the older protocols, then loopback, then TLS, then DNS-SD.</summary>
        public int Rank =>
            (
                sighting.Protocol switch
                {
                    Protocol.AppSocket => 8,
                    Protocol.Lpd => 16,
                    _ => 0,
                }
            )
            + (sighting.OnLoopback ? 0 : 4)
            + (sighting.Protocol == Protocol.Ipps ? 0 : 2)
            + (sighting.IsMulticast ? 0 : 1);

        private HostOrigin HostOrigin =>
            sighting switch
            {
                { OnLoopback: true } when sighting.Addresses.All(IPAddress.IsLoopback) => HostOrigin.ThisMachine,
                { IsMulticast: true } or { Id.Source: SourceKind.LegacyBrowsing or SourceKind.WideArea } =>
                    HostOrigin.Announced,
                _ => HostOrigin.Configured,
            };

        private int PrinterType =>
            sighting.Listing?.PrinterType
            ?? (
                sighting.Txt["printer-type"] is ['0', 'x' or 'X', .. var digits]
                && int.TryParse(digits, NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out var bits)
                    ? bits
                    : 0
            );

        public bool HasHost(string host) => sighting.Host.Equals(host, StringComparison.OrdinalIgnoreCase);

        /// <summary>Equality by value, which a record does not give its arrays.</summary>
        public bool SaysTheSameAs(Sighting other) =>
            sighting.Addresses.SequenceEqual(other.Addresses) && sighting with { Addresses = other.Addresses } == other;

        /// <summary>Whether the printer's abilities may have changed. A new state is no sign of that.</summary>
        public bool DescribesOtherwiseThan(Sighting other) =>
            sighting.Listing?.Revision != other.Listing?.Revision
            || sighting.Listing?.MakeAndModel != other.Listing?.MakeAndModel
            || sighting.Resource != other.Resource
            || sighting.IppVersion != other.IppVersion
            || !LastingTxt(sighting).SequenceEqual(LastingTxt(other));
    }

    private static IEnumerable<(string, string)> LastingTxt(Sighting sighting) =>
        sighting
            .Txt.Entries.Where(entry => entry.Key is not ("printer-state" or "printer-type"))
            .Select(entry => (entry.Key, entry.Value));
}
