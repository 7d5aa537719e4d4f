using System.Net;
using System.Net.Sockets;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Configuration.Rules;
using CupsBrowsed.Daemon.Platform.Network;
using CupsBrowsed.Daemon.Sightings;

namespace CupsBrowsed.Daemon.Admission;

/// <param name="Addresses">Those of the sighting's addresses that may be contacted, in their order; none when refused.</param>
/// <param name="Refusal">Why none may, with the directive and line where one decided.</param>
internal sealed record AdmissionResult(ImmutableArray<IPAddress> Addresses, string? Refusal)
{
    public static AdmissionResult Refused(string reason) => new([], reason);
}

/// <summary>
/// Where a sighting may send us. Anybody can announce anything, so an announcement reaches less far than a configured
/// server.
/// </summary>
internal static class AddressPolicy
{
    public static AdmissionResult Admit(this AccessRules rules, Sighting sighting)
    {
        var usable = ImmutableArray.CreateBuilder<IPAddress>();
        string? firstRefusal = null;
        foreach (var address in sighting.Addresses)
        {
            var decision = rules.Judge(new Peer(address, sighting.Host, IsNameProven(sighting), sighting.Interface));
            if (decision.DeniedBy is { IsBlanket: false })
            {
                // A host that is denied by one address must not come in by another.
                return AdmissionResult.Refused(decision.Refusal!);
            }

            var refusal = decision.Refusal
                ?? WrongFamily(rules.Settings, address)
                ?? OutOfReach(rules, sighting, address, decision.AllowedBy);
            firstRefusal ??= refusal;
            if (refusal is null)
            {
                usable.Add(address.IsIPv4MappedToIPv6 ? address.MapToIPv4() : address);
            }
        }

        return usable.Count > 0
            ? new(usable.ToImmutable(), null)
            : AdmissionResult.Refused(firstRefusal ?? $"no address is known for {sighting.Host}");
    }

    /// <summary>Whether browse packets from this peer are heard.</summary>
    public static AccessDecision JudgeSender(this AccessRules rules, Peer sender) =>
        (rules.Judge(sender), AddressKinds.Of(sender.Address, rules.Network)) switch
        {
            ({ Refusal: not null } refused, _) => refused,
            (_, AddressKind.Group or AddressKind.CloudMetadata) => new($"{sender.Address} cannot be a print server"),
            ({ AllowedBy: null }, AddressKind.Private or AddressKind.Public) => new(
                $"{sender.Address} is not on a local network, and no BrowseAllow line names it"
            ),
            (var admitted, _) => admitted,
        };

    /// <summary>Only DNS-SD brings addresses of its own; the other sources look the name up.</summary>
    private static bool IsNameProven(Sighting sighting) =>
        sighting.Id.Source is not (SourceKind.Avahi or SourceKind.BuiltInMdns) || IsMulticastName(sighting.Host);

    private static bool IsMulticastName(string name) => name.EndsWith(".local", StringComparison.OrdinalIgnoreCase);

    private static string? WrongFamily(Settings settings, IPAddress address) =>
        (settings.IpBasedDeviceUris, AddressKinds.Canonical(address).AddressFamily)
            is
                (IpBasedUris.IPv4Only, AddressFamily.InterNetworkV6)
                or
                (IpBasedUris.IPv6Only, AddressFamily.InterNetwork)
            ? $"{address} is not of the family chosen by {settings.Cite("IPBasedDeviceURIs")}"
            : null;

    private static string? OutOfReach(AccessRules rules, Sighting sighting, IPAddress address, AccessRule? allowedBy) =>
        AddressKinds.Of(address, rules.Network) switch
        {
            AddressKind.Group => $"{address} is a multicast or broadcast address",
            AddressKind.CloudMetadata => $"{address} is a cloud's metadata service",
            _ when sighting.Id.Source is SourceKind.BrowsePoll or SourceKind.Ldap or SourceKind.BrowsePrinter => null,
            AddressKind.Loopback when !sighting.OnLoopback =>
                $"{address} is this machine's loopback, but was announced from the network",
            AddressKind.Own
                when sighting.Sender is { } sender && !rules.Network.IsOwn(AddressKinds.Canonical(sender)) =>
                $"{address} is this machine, but was announced by {sender}",
            AddressKind.Public when !Widens(allowedBy) =>
                $"{address} is neither on a local network nor private, and no BrowseAllow line names it",
            _ => sighting.Id.Source == SourceKind.LegacyBrowsing
                ? ThirdHost(rules, sighting, address, allowedBy)
                : null,
        };

    /// <summary>
    /// Anybody on the link can give a <c>.local</c> name any address, so a rule of that kind does not open the way to
    /// the Internet.
    /// </summary>
    private static bool Widens(AccessRule? rule) =>
        rule switch
        {
            AccessRule.Host host => !IsMulticastName(host.Name),
            AccessRule.Domain domain => !IsMulticastName(domain.Suffix),
            _ => rule is not null,
        };

    private static string? ThirdHost(AccessRules rules, Sighting sighting, IPAddress address, AccessRule? allowedBy)
    {
        if (sighting.Sender is not { } sender)
        {
            return "its sender is not known";
        }

        var isSender = AddressKinds.Canonical(sender).Equals(AddressKinds.Canonical(address));
        var decision = rules.JudgeSender(
            isSender ? new Peer(sender, sighting.Host, NameIsProven: true) : new Peer(sender)
        );
        return decision.Refusal
            ?? (
                isSender || (allowedBy is not null && decision.AllowedBy is not null)
                    ? null
                    : $"{sender} announced a queue of another host, {address}; to use it as a relay, name both with BrowseAllow"
            );
    }
}
