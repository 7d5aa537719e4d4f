using CupsBrowsed.Daemon.Cups;
using CupsBrowsed.Daemon.Planning;
using CupsBrowsed.Ipp;

namespace CupsBrowsed.Daemon.Reconciliation.Updating;

/// <summary>The smallest write that brings a queue nearer to how it should be.</summary>
/// <param name="Write">What to send; may be empty.</param>
/// <param name="Result">How the queue is afterwards.</param>
/// <param name="Incomplete">Something has to wait for a later write.</param>
internal sealed record QueueDifference(QueueWrite Write, QueueImage Result, bool Incomplete)
{
    /// <param name="wanted">How it should be.</param>
    /// <param name="ppd">Its PPD, if any.</param>
    /// <param name="temporary">CUPS's own queue of that name, which is taken over in place.</param>
    public static QueueDifference ToCreate(QueueImage wanted, string? ppd, LocalQueue? temporary)
    {
        // cupsd makes a new queue stopped, rejecting and shared.
        var options = new Dictionary<string, string?>
        {
            [QueueAttributes.State] = null,
            [QueueAttributes.Accepting] = null,
            [QueueAttributes.Shared] = null,
        };
        foreach (
            var (name, value) in (temporary?.Options ?? QueueAttributes.None)
                .Select(option => (option.Key, (string?)null))
                .Concat(
                    wanted
                        .Options.Concat(wanted.Extras)
                        .Where(option => !UserChanges.IsPpdOption(option.Key))
                        .Select(option => (option.Key, (string?)option.Value))
                )
        )
        {
            options[name] = value;
        }

        var sharingWaits =
            temporary?.IsRemote == true && options.Remove(QueueAttributes.Shared, out var shared) && shared is not null;
        var write = new QueueWrite
        {
            DeviceUri = wanted.DeviceUri,
            Ppd = ppd,
            RemovePpd = ppd is null && temporary is not null,
            Mark = true,
            Options = options,
        };
        return new QueueDifference(
            write,
            sharingWaits ? wanted with { Options = wanted.Options.Remove(QueueAttributes.Shared) } : wanted,
            sharingWaits
        );
    }

    /// <param name="actual">The queue in cupsd.</param>
    /// <param name="known">How it is, freshly read.</param>
    /// <param name="wanted">How it should be.</param>
    /// <param name="ppd">Its PPD, if any.</param>
    /// <param name="changes">The user's. A default that the user set is never the reason for a new PPD.</param>
    public static QueueDifference ToUpdate(
        LocalQueue actual,
        QueueImage known,
        QueueImage wanted,
        string? ppd,
        UserChanges changes
    )
    {
        var newUri = !wanted.DeviceUri.Equals(known.DeviceUri, StringComparison.OrdinalIgnoreCase);
        var newPpd =
            wanted.PpdDigest != known.PpdDigest
            || wanted.Options.Any(option =>
                UserChanges.IsPpdOption(option.Key)
                && known.Options.GetValueOrDefault(option.Key) is var now
                && now != option.Value
                && now != changes.Options.GetValueOrDefault(option.Key)
            );

        var printing = actual.State == IppPrinterState.Processing;
        var incomplete = printing && (newUri || newPpd);
        (newUri, newPpd) = (newUri && !printing, newPpd && !printing);

        var options = Changed(known.Options, wanted.Options);
        if (actual.StoppedByProgram)
        {
            options[QueueAttributes.State] = wanted.Options.GetValueOrDefault(QueueAttributes.State);
            options[QueueAttributes.StateMessage] = wanted.Options.GetValueOrDefault(QueueAttributes.StateMessage);
        }

        incomplete |= printing && options.Remove(QueueAttributes.State);

        // cupsd judges by the PPD that the queue has before the request.
        incomplete |= actual.IsRemote && options.Remove(QueueAttributes.Shared) && newPpd;

        var resulting = Apply(known.Options, options);
        if (newPpd)
        {
            resulting = resulting
                .RemoveRange(resulting.Keys.Where(UserChanges.IsPpdOption))
                .SetItems(wanted.Options.Where(option => UserChanges.IsPpdOption(option.Key)));
        }

        var write = new QueueWrite
        {
            DeviceUri = newUri ? wanted.DeviceUri : null,
            Ppd = newPpd ? ppd : null,
            RemovePpd = newPpd && ppd is null,
            Mark = actual.Marked ? null : true,
            Options = options.Concat(Changed(known.Extras, wanted.Extras)).ToDictionary(),
        };
        var ppdSource = newPpd ? wanted : known;
        return new QueueDifference(
            write,
            new QueueImage(
                (newUri ? wanted : known).DeviceUri,
                ppdSource.PpdName,
                ppdSource.PpdDigest,
                resulting,
                wanted.Extras
            ),
            incomplete
        );
    }

    private static Dictionary<string, string?> Changed(QueueOptions from, QueueOptions to) =>
        from
            .Keys.Union(to.Keys)
            .Where(name => !UserChanges.IsPpdOption(name) && from.GetValueOrDefault(name) != to.GetValueOrDefault(name))
            .ToDictionary(name => name, to.GetValueOrDefault);

    private static QueueOptions Apply(QueueOptions options, Dictionary<string, string?> changes) =>
        changes.Aggregate(options, (all, change) =>
            change.Value is null ? all.Remove(change.Key) : all.SetItem(change.Key, change.Value)
        );
}
