namespace CupsBrowsed.Backend.Conversion;

/// <summary>A document could not be brought into a format. The message is one safe line.</summary>
internal class ConversionException(string message, Exception? cause = null) : Exception(message, cause);

/// <summary>The fault is the system's and not the document's, so the job can print once the package is installed.</summary>
internal sealed class MissingFilterException(string lack, string package)
    : ConversionException($"{lack}; install the package {package}");
