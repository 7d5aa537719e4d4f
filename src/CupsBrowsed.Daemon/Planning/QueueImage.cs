using CupsBrowsed.Daemon.Cups;

namespace CupsBrowsed.Daemon.Planning;

/// <summary>The parts of a queue that we write.</summary>
/// <param name="DeviceUri">Ours, or the printer's own for a direct queue.</param>
/// <param name="PpdName">The PPD's NickName; empty without a PPD.</param>
/// <param name="PpdDigest">Stands for the PPD's text but for its defaults; empty when we did not write it.</param>
/// <param name="Options">The settings that a user may change.</param>
/// <param name="Extras">Attributes that we set and never read back.</param>
internal sealed record QueueImage(
    string DeviceUri,
    string PpdName,
    string PpdDigest,
    QueueOptions Options,
    QueueOptions Extras
)
{
    public QueueImage Closed() => this with { Options = Options.SetItem(QueueAttributes.Accepting, "false") };

    public bool IsSameAs(QueueImage other) =>
        DeviceUri == other.DeviceUri
        && PpdName == other.PpdName
        && PpdDigest == other.PpdDigest
        && Options.HasSameEntries(other.Options)
        && Extras.HasSameEntries(other.Extras);
}
