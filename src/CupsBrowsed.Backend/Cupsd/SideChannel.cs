using System.Buffers.Binary;
using System.Text;
using CupsBrowsed.Ipp;
using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Cupsd;

/// <summary>
/// Answers the questions of the job's filters, which would otherwise wait for their timeouts. A message is a command,
/// a status, a 16-bit length and that many bytes.
/// </summary>
/// <param name="printer">The latest word from a printer that may get the job, or null while none has answered.</param>
internal sealed class SideChannel(Func<PrinterStatus?> printer)
{
    private const int HeaderLength = 4;

    private const byte DrainOutput = 2;
    private const byte GetBidirectional = 3;
    private const byte GetDeviceId = 4;
    private const byte GetState = 5;
    private const byte GetConnected = 8;

    private const byte Ok = 1;
    private const byte NotImplemented = 7;

    /// <summary>Ends when the other side closes the channel.</summary>
    public async Task ServeAsync(Stream channel, CancellationToken cancel)
    {
        var header = new byte[HeaderLength];
        try
        {
            while (true)
            {
                await channel.ReadExactlyAsync(header, cancel);
                await channel.ReadExactlyAsync(
                    new byte[BinaryPrimitives.ReadUInt16BigEndian(header.AsSpan(2))],
                    cancel
                );
                var data = Answer(header[0], printer());
                var length = data?.Length ?? 0;
                byte[] reply =
                [
                    header[0],
                    data is null ? NotImplemented : Ok,
                    (byte)(length >> 8),
                    (byte)length,
                    .. data ?? [],
                ];
                await channel.WriteAsync(reply, cancel);
            }
        }
        catch (Exception error) when (error is IOException or OperationCanceledException)
        {
            // Nobody is left to ask.
        }
    }

    private static byte[]? Answer(byte command, PrinterStatus? printer) =>
        command switch
        {
            // The spool takes all output at once, and no printer is written to before the filters have ended.
            DrainOutput => [],
            GetBidirectional => [0],
            GetDeviceId when printer?.DeviceId is { } id => Encoding.UTF8.GetBytes(SafeText.Line(id)),
            GetState => [(byte)StateOf(printer)],
            GetConnected => [printer is null ? (byte)0 : (byte)1],
            _ => null,
        };

    private static DeviceState StateOf(PrinterStatus? printer)
    {
        if (printer is null)
        {
            return DeviceState.Offline;
        }

        DeviceState When(DeviceState bit, params string[] stems) =>
            printer.Reasons.Any(reason => stems.Any(stem => reason.StartsWith(stem, StringComparison.Ordinal)))
                ? bit
                : 0;

        return DeviceState.Online
            | (printer.State == IppPrinterState.Processing ? DeviceState.Busy : 0)
            | (printer.Trouble is null ? 0 : DeviceState.Error)
            | When(DeviceState.MediaLow, "media-low")
            | When(DeviceState.MediaEmpty, "media-empty", "media-needed")
            | When(DeviceState.MarkerLow, "toner-low", "marker-supply-low")
            | When(DeviceState.MarkerEmpty, "toner-empty", "marker-supply-empty");
    }

    [Flags]
    private enum DeviceState
    {
        Offline = 0,
        Online = 1,
        Busy = 2,
        Error = 4,
        MediaLow = 16,
        MediaEmpty = 32,
        MarkerLow = 64,
        MarkerEmpty = 128,
    }
}
