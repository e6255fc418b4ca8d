import com.thaiopensource.util.PropertyMapBuilder;
import com.thaiopensource.validate.ValidateProperty;
import com.thaiopensource.validate.ValidationDriver;
import com.thaiopensource.validate.auto.AutoSchemaReader;
import com.thaiopensource.validate.rng.CompactSchemaReader;
import java.io.BufferedReader;
import java.io.File;
import java.io.InputStreamReader;
import javax.xml.transform.stream.StreamSource;
import org.apache.xerces.jaxp.validation.XMLSchemaFactory;
import org.xml.sax.SAXException;
import org.xml.sax.SAXParseException;
import org.xml.sax.helpers.DefaultHandler;

/**
 * Judges many documents in one JVM: with Xerces if the schema is an XSD, else with Jing. Reads their paths from standard
 * input and prints `valid` or `invalid` for each. IDs and keys are not checked, as they lie outside the verdict.
 */
public class Judge {
    interface Check {
        boolean accepts(File document) throws Exception;
    }

    static Check xerces(File schema) throws Exception {
        var factory = new XMLSchemaFactory();
        factory.setFeature("http://apache.org/xml/features/validation/schema-full-checking", true);
        var validator = factory.newSchema(schema).newValidator();
        validator.setFeature("http://apache.org/xml/features/validation/id-idref-checking", false);
        validator.setFeature("http://apache.org/xml/features/validation/identity-constraint-checking", false);
        return document -> {
            validator.validate(new StreamSource(document));
            return true;
        };
    }

    static Check jing(File schema) throws Exception {
        var properties = new PropertyMapBuilder();
        properties.put(ValidateProperty.ERROR_HANDLER, new DefaultHandler() {
            @Override
            public void error(SAXParseException problem) throws SAXException {
                throw problem;
            }
        });
        var reader = schema.getName().endsWith(".rnc") ? CompactSchemaReader.getInstance() : new AutoSchemaReader();
        var driver = new ValidationDriver(properties.toPropertyMap(), reader);
        if (!driver.loadSchema(ValidationDriver.fileInputSource(schema))) {
            throw new SAXException("the schema is incorrect");
        }
        return document -> driver.validate(ValidationDriver.fileInputSource(document));
    }

    public static void main(String[] arguments) throws Exception {
        var schema = new File(arguments[0]);
        var check = schema.getName().endsWith(".xsd") ? xerces(schema) : jing(schema);
        var paths = new BufferedReader(new InputStreamReader(System.in));
        for (String path; (path = paths.readLine()) != null; ) {
            try {
                System.out.println(check.accepts(new File(path)) ? "valid" : "invalid");
            } catch (SAXException problem) {
                System.out.println("invalid");
            }
        }
    }
}
