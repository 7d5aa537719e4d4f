using System.Text.Json.Serialization;

namespace CupsBrowsed.Printing;

/// <summary>One printer behind a queue.</summary>
public sealed record Member
{
    /// <summary>Stays the same while the printer's addresses change, and is unique in its route.</summary>
    public required string Id { get; init; }

    /// <summary>For people: the service name, as one safe line.</summary>
    public required string Name { get; init; }

    /// <summary>A queue of another CUPS server, as opposed to a printer itself.</summary>
    public required bool IsCupsQueue { get; init; }

    /// <summary>
    /// False once it is no longer announced. It may only be asleep, so its last endpoints are still worth a try.
    /// </summary>
    public required bool Announced { get; init; }

    /// <summary>Best first. Plain IPP follows TLS here only where the configuration allows that fallback.</summary>
    public required ImmutableArray<Endpoint> Endpoints { get; init; }

    /// <summary>Null for a raw queue, which takes the job's bytes as they are.</summary>
    public PrinterCapabilities? Capabilities { get; init; }

    /// <summary>The fingerprint of the key seen at first use, or null before that.</summary>
    public string? PinnedKey { get; init; }

    /// <summary>Further keys that are as good: libcups makes one for each name or address by which it is reached.</summary>
    public ImmutableArray<string>? OtherKeys { get; init; }

    /// <summary>Who has to answer before a document is sent. Null in a route that an earlier release wrote.</summary>
    public DeviceIdentity? Identity { get; init; }

    /// <summary>It gets a job only when no other member can print it.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool IsStandby { get; init; }

    public bool Accepts(string fingerprint) =>
        PinnedKey is null || fingerprint == PinnedKey || OtherKeys?.Contains(fingerprint) == true;
}
