using System.Net;
using CupsBrowsed.Daemon.Configuration;
using CupsBrowsed.Daemon.Configuration.Rules;
using CupsBrowsed.Daemon.Platform.Network;

namespace CupsBrowsed.Daemon.Admission;

/// <summary>An address to be judged, with what is known of it.</summary>
/// <param name="Address">It may carry a zone.</param>
/// <param name="Name">The host name that came with it.</param>
/// <param name="NameIsProven">
/// Whether looking up that name gave this address. A name that is only claimed can be denied, never allowed.
/// </param>
/// <param name="Interface">Where it was heard.</param>
internal readonly record struct Peer(
    IPAddress Address,
    string Name = "",
    bool NameIsProven = false,
    string? Interface = null
);

/// <param name="Refusal">Why not, citing the line; null when admitted.</param>
/// <param name="AllowedBy">The BrowseAllow rule that names an admitted peer, if one does.</param>
/// <param name="DeniedBy">The BrowseDeny rule that decided, if one did.</param>
internal readonly record struct AccessDecision(
    string? Refusal,
    AccessRule? AllowedBy = null,
    AccessRule? DeniedBy = null
);

/// <summary>BrowseAllow, BrowseDeny and BrowseOrder at one moment.</summary>
/// <param name="Settings">The rules.</param>
/// <param name="Network">For <c>@LOCAL</c> and <c>@IF</c>.</param>
/// <param name="Hosts">The addresses of the rules' host names. A name is absent until its first look-up has ended.</param>
internal sealed record AccessRules(
    Settings Settings,
    NetworkView Network,
    IReadOnlyDictionary<string, ImmutableArray<IPAddress>> Hosts
)
{
    public AccessDecision Judge(Peer peer)
    {
        var address = AddressKinds.Canonical(peer.Address);
        var allow = Settings.BrowseAllow.FirstOrDefault(rule => Covers(rule, peer, address, peer.NameIsProven));
        var allowDeny = Settings.EffectiveBrowseOrder == BrowseOrder.AllowDeny;
        if (allow is not null && !allowDeny)
        {
            return new(null, allow);
        }

        if (
            Settings
                .BrowseDeny.OrderBy(rule => rule.IsBlanket)
                .FirstOrDefault(rule => rule is AccessRule.Malformed || Covers(rule, peer, address, byName: true)) is
            { } deny
        )
        {
            var note = deny is AccessRule.Malformed ? ", which is malformed and so denies everybody" : "";
            return new($"{address} is refused by BrowseDeny {deny.Text} at {deny.Origin}{note}", DeniedBy: deny);
        }

        if (allow is null && allowDeny)
        {
            return new(
                $"{address} is not admitted by {Settings.Cite(Settings.BrowseAllow.IsEmpty ? "BrowseOrder" : "BrowseAllow")}"
            );
        }

        return
            Settings.BrowseDeny.FirstOrDefault(rule => rule is AccessRule.Host host && !Hosts.ContainsKey(host.Name))
                is { } pending
            ? new($"the host of BrowseDeny {pending.Text} at {pending.Origin} is still being looked up")
            : new(null, allow);
    }

    private bool Covers(AccessRule rule, Peer peer, IPAddress address, bool byName) =>
        rule switch
        {
            AccessRule.Everybody => true,
            AccessRule.Subnet subnet => subnet.Network.Contains(address),
            AccessRule.Local => AddressKinds.Of(address, Network)
                is AddressKind.Loopback
                    or AddressKind.Own
                    or AddressKind.OnLink,
            AccessRule.OnInterface on => Network.Links.Any(link => link.Name == on.Name && IsOn(link, peer, address)),
            AccessRule.Host host => (byName && host.Name.Equals(peer.Name, StringComparison.OrdinalIgnoreCase))
                || (Hosts.TryGetValue(host.Name, out var addresses) && addresses.Contains(address)),
            AccessRule.Domain domain => byName && peer.Name.EndsWith(domain.Suffix, StringComparison.OrdinalIgnoreCase),
            _ => false,
        };

    /// <summary>Every link has the same link-local network, so there the zone decides.</summary>
    private static bool IsOn(Link link, Peer peer, IPAddress address) =>
        address.IsIPv6LinkLocal
            ? peer.Address.ScopeId == link.Index || (peer.Address.ScopeId == 0 && peer.Interface == link.Name)
            : link.Addresses.Any(own => own.Network.Contains(address));
}
