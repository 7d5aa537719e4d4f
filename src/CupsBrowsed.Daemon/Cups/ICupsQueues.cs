using CupsBrowsed.Ipp;

namespace CupsBrowsed.Daemon.Cups;

/// <summary>
/// What the reconciler does with cupsd. Every method throws <see cref="IppException"/> when cupsd is out of reach or
/// denies us, and <see cref="CupsRefusedException"/> when it refuses that one request.
/// </summary>
internal interface ICupsQueues
{
    IppEndpoint Endpoint { get; }

    Task<List<LocalQueue>> ListAsync(CancellationToken cancel);

    Task<LocalQueue?> InspectAsync(string queue, CancellationToken cancel);

    /// <summary>Null for a queue without one.</summary>
    Task<string?> ReadPpdAsync(string queue, CancellationToken cancel);

    Task WriteAsync(string queue, QueueWrite write, CancellationToken cancel);

    /// <summary>Makes the queue refuse new jobs, and changes nothing else.</summary>
    Task CloseAsync(LocalQueue queue, CancellationToken cancel);

    Task DeleteAsync(string queue, CancellationToken cancel);

    /// <summary>The queue's jobs that the backend holds for a changed key, each with that key.</summary>
    Task<List<(int Job, string Key)>> ListKeyHoldsAsync(string queue, CancellationToken cancel);

    Task ReleaseKeyHoldAsync(string queue, int job, CancellationToken cancel);

    /// <summary>The queue's jobs that a printer has, and that are held only to let others run.</summary>
    Task<List<int>> ListParkedJobsAsync(string queue, CancellationToken cancel);

    Task ReleaseParkedJobAsync(string queue, int job, CancellationToken cancel);

    /// <summary>The members of each of the user's classes.</summary>
    Task<Dictionary<string, string[]>> ListClassesAsync(CancellationToken cancel);

    Task SetClassMembersAsync(string name, string[] members, CancellationToken cancel);

    Task<string?> ReadDefaultAsync(CancellationToken cancel);

    Task SetDefaultAsync(string queue, CancellationToken cancel);
}

/// <summary>One CUPS-Add-Modify-Printer request. What is null or not listed stays as it is.</summary>
internal sealed record QueueWrite
{
    public static QueueWrite Reopening { get; } =
        new() { Options = new Dictionary<string, string?> { [QueueAttributes.Accepting] = null } };

    public string? DeviceUri { get; init; }

    public string? Ppd { get; init; }

    public bool RemovePpd { get; init; }

    /// <summary>A state message that is no setting: cupsd forgets it with the next job.</summary>
    public string? Notice { get; init; }

    /// <summary>Sets or removes the ownership mark. Setting it also makes a temporary queue permanent.</summary>
    public bool? Mark { get; init; }

    /// <summary>A null value returns the setting to "not set".</summary>
    public IReadOnlyDictionary<string, string?> Options { get; init; } = ImmutableDictionary<string, string?>.Empty;

    /// <summary>cupsd restarts the running job for these, even when nothing changes.</summary>
    public bool RestartsJob =>
        DeviceUri is not null || Ppd is not null || RemovePpd || Options.ContainsKey(QueueAttributes.State);

    public bool IsEmpty => !RestartsJob && Mark is null && Notice is null && Options.Count == 0;

    /// <summary>What it changes, for the log.</summary>
    public string Summary =>
        string.Join(
            ", ",
            (
                (string?[])
                    [
                        Ppd is not null || RemovePpd ? "PPD" : null,
                        DeviceUri is not null ? "device-uri" : null,
                        Mark is not null ? "ownership mark" : null,
                        .. Options.Keys.Where(name => !name.StartsWith("cups-browsed", StringComparison.Ordinal)),
                    ]
            )
                .OfType<string>()
                .DefaultIfEmpty("internal settings")
        );
}

internal sealed class CupsRefusedException(string message) : Exception(message);
